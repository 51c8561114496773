/-- Lean's `/` is rewind's: Euclidean, and 0 for a zero divisor. Its `%` differs there. -/
@[grind] def mod (x y : Int) : Int := if y = 0 then 0 else x % y
@[grind] def abs (x : Int) : Int := if x < 0 then -x else x
def pow (x y : Int) : Int := if y < 0 then 0 else x ^ y.toNat
