import Whacamole.Problem

/-! Exact arithmetic with one square root. What is computed here holds in every ordered field with that root. -/

namespace Whacamole
open Lean.Grind Field.NormNum
attribute [local instance] Semiring.natCast Ring.intCast

variable {F : Type} [OrderedField F]

instance : OrderedField Rat where

structure IsRoot (d : Nat) (root : F) : Prop where
  nonneg : 0 ≤ root
  square : root * root = ofRat d

theorem ofRat_nat (n : Nat) : (ofRat n : F) = OfNat.ofNat n := by
  have : (ofRat n : F) = ((n : Int) : F) / ((1 : Nat) : F) := rfl
  rw [this, Ring.intCast_natCast, Semiring.natCast_one, Semiring.ofNat_eq_natCast n]; grind

theorem IsRoot.of {d : Nat} {root : F} (nonneg : 0 ≤ root) (square : root * root = OfNat.ofNat d) : IsRoot d root :=
  ⟨nonneg, square.trans (ofRat_nat d).symm⟩

theorem IsRoot.zero : IsRoot 0 (0 : F) := .of (by grind) (by grind)

/-- a + b·√d. Sums of many inequalities are quicker without denominators. -/
structure Whole where (a b : Int) deriving DecidableEq, Hashable, Inhabited

namespace Whole
instance (n : Nat) : OfNat Whole n := ⟨⟨n, 0⟩⟩
instance : Add Whole := ⟨fun x y => ⟨x.a + y.a, x.b + y.b⟩⟩
instance : Neg Whole := ⟨fun x => ⟨-x.a, -x.b⟩⟩

def mul (d : Nat) (x y : Whole) : Whole := ⟨x.a * y.a + x.b * y.b * d, x.a * y.b + x.b * y.a⟩

def isPos (d : Nat) (x : Whole) : Bool :=
  if x.b = 0 then 0 < x.a else 0 < x.a * x.a.natAbs + x.b * x.b.natAbs * d

def value (root : F) (x : Whole) : F := (x.a : F) + (x.b : F) * root

variable {d : Nat} {root : F}

@[simp] theorem value_zero : (0 : Whole).value root = 0 := by show ((0 : Int) : F) + (0 : Int) * root = 0; grind
@[simp] theorem value_one : (1 : Whole).value root = 1 := by show ((1 : Int) : F) + (0 : Int) * root = 1; grind

@[simp] theorem value_add (x y : Whole) : (x + y).value root = x.value root + y.value root := by
  show ((x.a + y.a : Int) : F) + (x.b + y.b : Int) * root = _
  simp only [value, Ring.intCast_add]; grind

@[simp] theorem value_neg (x : Whole) : (-x).value root = -x.value root := by
  show ((-x.a : Int) : F) + (-x.b : Int) * root = _
  simp only [value, Ring.intCast_neg]; grind

private theorem square (h : IsRoot d root) : root * root = ((d : Int) : F) := by
  simp [h.square, ofRat]; grind

theorem value_mul (h : IsRoot d root) (x y : Whole) : (mul d x y).value root = x.value root * y.value root := by
  simp only [value, mul, Ring.intCast_add, Ring.intCast_mul, ← square h]; grind

private theorem cast_pos (n : Int) : 0 < (n : F) ↔ 0 < n := by
  have := OrderedRing.pos_intCast_of_pos (R := F) n
  have := OrderedRing.nonpos_intCast_of_nonpos (R := F) n
  grind

/-- x·|x| rises with x. -/
private theorem pos_iff_squares {x y p q : F} (hp : 0 ≤ p) (hq : 0 ≤ q) (hx : p = x ∨ p = -x)
    (hy : q = y ∨ q = -y) : 0 < x * p + y * q ↔ 0 < x + y := by
  have h1 := OrderedRing.mul_pos_iff (a := p - q) (b := p + q)
  have h2 := OrderedRing.mul_pos_iff (a := q - p) (b := p + q)
  have h3 := OrderedRing.mul_pos_iff (a := p) (b := p)
  have h4 := OrderedRing.mul_pos_iff (a := q) (b := q)
  have := OrderedRing.mul_nonneg hp hp
  have := OrderedRing.mul_nonneg hq hq
  rcases hx with hx | hx <;> rcases hy with hy | hy
  · rw [← hx, ← hy]; grind
  · rw [show x * p + y * q = (p - q) * (p + q) by grind, h1]; clear h1 h2 h3 h4; grind
  · rw [show x * p + y * q = (q - p) * (p + q) by grind, h2]; clear h1 h2 h3 h4; grind
  · rw [show x * p + y * q = -(p * p + q * q) by grind]; clear h1 h2 h3 h4; grind

theorem isPos_iff (h : IsRoot d root) (x : Whole) : x.isPos d ↔ 0 < x.value root := by
  unfold isPos value
  split
  next hb => rw [hb, decide_eq_true_iff, ← cast_pos (F := F)]; grind
  have size (n : Int) : (0 : F) ≤ (n.natAbs : Int) := OrderedRing.nonneg_intCast_of_nonneg _ (by omega)
  have sign (n : Int) : ((n.natAbs : Int) : F) = n ∨ ((n.natAbs : Int) : F) = -(n : F) := by
    rcases (by omega : (n.natAbs : Int) = n ∨ (n.natAbs : Int) = -n) with e | e <;> simp [e, Ring.intCast_neg]
  rw [decide_eq_true_iff, ← cast_pos (F := F), ← pos_iff_squares (y := x.b * root) (size x.a)
    (OrderedRing.mul_nonneg (size x.b) h.nonneg) (sign x.a) (by have := sign x.b; grind)]
  simp only [Ring.intCast_add, Ring.intCast_mul, ← square h]
  apply Iff.of_eq; congr 1; grind

end Whole

namespace Number
instance : Zero Number := ⟨⟨0, 0⟩⟩
instance : Add Number := ⟨fun x y => ⟨x.rational + y.rational, x.multiple + y.multiple⟩⟩
instance : Sub Number := ⟨fun x y => ⟨x.rational - y.rational, x.multiple - y.multiple⟩⟩

def mul (d : Nat) (x y : Number) : Number :=
  ⟨x.rational * y.rational + x.multiple * y.multiple * d, x.rational * y.multiple + x.multiple * y.rational⟩

def denominator (x : Number) : Nat := x.rational.den.lcm x.multiple.den

/-- `k` times the number, for a multiple `k` of its denominator. -/
def times (x : Number) (k : Nat) : Whole :=
  ⟨x.rational.num * (k / x.rational.den : Nat), x.multiple.num * (k / x.multiple.den : Nat)⟩

def less (d : Nat) (x y : Number) : Bool := ((y - x).times (y - x).denominator).isPos d

variable {d : Nat} {root : F}

@[simp] theorem value_zero : (0 : Number).value root = 0 := by
  show ofRat 0 + ofRat 0 * root = 0; simp [ofRat]; grind

@[simp] theorem value_one : (Number.mk 1 0).value root = 1 := by simp [value, ofRat]; grind

@[simp] theorem value_add (x y : Number) : (x + y).value root = x.value root + y.value root := by
  show ofRat (_ + _) + ofRat (_ + _) * root = _; simp only [value, ofRat_add]; grind

@[simp] theorem value_sub (x y : Number) : (x - y).value root = x.value root - y.value root := by
  show ofRat (_ - _) + ofRat (_ - _) * root = _; simp only [value, ofRat_sub]; grind

theorem value_mul (h : IsRoot d root) (x y : Number) : (mul d x y).value root = x.value root * y.value root := by
  simp only [value, mul, ofRat_add, ofRat_mul, ← h.square]; grind

/-- (a − a' + (b − b')·root)/c, in a form that is easy to compare with a theorem's statement. -/
def quotient (a b c : Nat) (a' b' : Nat) : Number := ⟨(a - a' : Rat) / c, (b - b' : Rat) / c⟩

theorem value_quotient (a b c a' b' : Nat) : (quotient a b c a' b').value root =
    (OfNat.ofNat a - OfNat.ofNat a' + (OfNat.ofNat b - OfNat.ofNat b') * root) / OfNat.ofNat c := by
  simp only [quotient, value, ofRat_div, ofRat_sub, ofRat_nat]
  grind

theorem denominator_pos (x : Number) : 0 < x.denominator := Nat.lcm_pos x.rational.den_pos x.multiple.den_pos

theorem nat_pos {k : Nat} (h : 0 < k) : 0 < (Whole.mk k 0).value root := by
  have := OrderedRing.pos_intCast_of_pos (R := F) k (by omega)
  simp only [Whole.value, Ring.intCast_zero]; grind

theorem value_times (x : Number) {k : Nat} (h : x.denominator ∣ k) :
    (x.times k).value root = (Whole.mk k 0).value root * x.value root := by
  have clear (q : Rat) (h : q.den ∣ k) : ((q.num * (k / q.den : Nat) : Int) : F) = ((k : Int) : F) * ofRat q := by
    obtain ⟨m, rfl⟩ := h
    have := OrderedRing.pos_natCast_of_pos (R := F) _ q.den_pos
    rw [Nat.mul_div_cancel_left _ q.den_pos]
    simp only [ofRat, Ring.intCast_mul, Ring.intCast_natCast, Semiring.natCast_mul]
    generalize (q.den : F) = den at *
    have : den ≠ 0 := by grind
    grind
  simp only [times, Whole.value, value, clear _ (Nat.dvd_trans (Nat.dvd_lcm_left ..) h),
    clear _ (Nat.dvd_trans (Nat.dvd_lcm_right ..) h), Ring.intCast_zero]
  grind

theorem less_iff (h : IsRoot d root) (x y : Number) : less d x y ↔ x.value root < y.value root := by
  have := nat_pos (root := root) (y - x).denominator_pos
  rw [less, Whole.isPos_iff h, value_times _ (Nat.dvd_refl _), OrderedRing.mul_pos_iff, value_sub]
  grind

theorem not_less_iff (h : IsRoot d root) (x y : Number) : less d x y = false ↔ y.value root ≤ x.value root := by
  have := less_iff h x y; grind

end Number
end Whacamole
