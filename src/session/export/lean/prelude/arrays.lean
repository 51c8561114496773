/-- A cell out of range reads as `default`, which is 0, `false` or `#[]`. Writing to it does nothing. -/
def select [Inhabited α] (a : Array α) (i : Int) : α := if i < 0 then default else a.getD i.toNat default
def store (a : Array α) (i : Int) (v : α) : Array α := if i < 0 then a else a.setIfInBounds i.toNat v
def size (a : Array α) : Int := a.size
def allocate (n : Int) (v : α) : Array α := Array.replicate n.toNat v
def push (a : Array α) (v : α) : Array α := a.push v
