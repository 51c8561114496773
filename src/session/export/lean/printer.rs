//! Sorts and terms in Lean's syntax. The printer notes what they mention, so that only that is declared.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::Uncovered;
use super::names::{Kind, Names};
use crate::system::{Equation, Generics, Role};
use crate::term::{FreshNames, Head, Name, Op, Shape, Sort, Symbol, Term, Value, Var};

/// Lean's precedences.
const BINDER: u32 = 0;
const IMPLICATION: u32 = 25;
const DISJUNCTION: u32 = 30;
const CONJUNCTION: u32 = 35;
const NEGATION: u32 = 40;
const COMPARISON: u32 = 50;
const SUM: u32 = 65;
const PRODUCT: u32 = 70;
const CALL: u32 = 1000;
const ATOM: u32 = 1024;
/// Terms share their parts, and a text does not.
const LARGEST_TERM: usize = 20_000;

struct Text(u32, String);

impl Text {
    fn at(self, least: u32) -> String {
        if self.0 >= least { self.1 } else { format!("({})", self.1) }
    }

    fn call(function: String, args: impl IntoIterator<Item = String>) -> Self {
        let words = [function].into_iter().chain(args).collect_vec();
        Self(if words.len() == 1 { ATOM } else { CALL }, words.join(" "))
    }
}

#[derive(Default)]
pub struct Mentioned {
    pub functions: BTreeSet<Name>,
    pub sorts: BTreeSet<Name>,
    /// Each by its constructor and its place.
    pub fields: BTreeSet<(Name, usize)>,
    /// Each by the sort that it looks into, and the constructor that it counts if not all.
    pub counts: BTreeSet<(Name, Option<Name>)>,
    pub arithmetic: bool,
    pub arrays: bool,
    pub products: bool,
    pub quantifiers: bool,
    pub uncovered: Option<Uncovered>,
}

pub struct Printer<'a> {
    pub signature: &'a Generics,
    pub names: RefCell<Names>,
    pub mentioned: RefCell<Mentioned>,
}

impl<'a> Printer<'a> {
    pub fn new(signature: &'a Generics) -> Self {
        let printer = Self { signature, names: RefCell::default(), mentioned: RefCell::default() };
        let symbols = || signature.symbols().iter().map(|(_, symbol)| symbol);
        let sorts = symbols().flat_map(Symbol::sorts).flat_map(Sort::parts);
        for sort in sorts.filter(|sort| !sort.is_variable() && sort.as_function().is_none()) {
            sort.as_user().map(|own| printer.name(Kind::Sort, &own.name));
        }
        for variable in symbols().flat_map(Symbol::sort_args).sorted() {
            printer.sort(variable);
        }
        symbols().for_each(|symbol| drop(printer.symbol(symbol.stem())));
        printer
    }

    pub fn name(&self, kind: Kind, written: &str) -> String {
        self.names.borrow_mut().of(kind, written)
    }

    pub fn symbol(&self, stem: &str) -> String {
        self.name(Kind::Symbol, stem)
    }

    pub fn var(&self, var: &Var) -> String {
        self.name(Kind::Variable, &var.name)
    }

    fn refuse(&self, what: String) -> Text {
        self.mentioned.borrow_mut().uncovered.get_or_insert(Uncovered(what));
        Text(ATOM, String::new())
    }

    pub fn sort(&self, sort: &Sort) -> String {
        self.sort_text(sort).1
    }

    fn sort_text(&self, sort: &Sort) -> Text {
        match (sort, sort.as_function()) {
            (_, Some((from, to))) => {
                Text(IMPLICATION, format!("{} → {}", self.sort_text(from).at(CALL), self.sort(to)))
            }
            (Sort::Int | Sort::Bool, _) => Text(ATOM, sort.to_string()),
            (Sort::Array(cell), _) => Text::call("Array".into(), [self.sort_text(cell).at(ATOM)]),
            (Sort::User(own), _) if sort.is_variable() => {
                Text(ATOM, self.name(Kind::SortVariable, &own.name))
            }
            (Sort::User(own), _) => {
                self.mentioned.borrow_mut().sorts.insert(own.name.clone());
                let args = own.args.iter().map(|arg| self.sort_text(arg).at(ATOM));
                Text::call(self.name(Kind::Sort, &own.name), args)
            }
            _ => self.refuse(format!("the sort {sort}")),
        }
    }

    /// ` (x y : Int) (b : Bool)`.
    pub fn binders<'v>(&self, vars: impl IntoIterator<Item = &'v Var>) -> String {
        let vars = vars.into_iter().collect_vec();
        if let Some(var) = vars.iter().duplicates_by(|var| &var.name).next() {
            self.refuse(format!("two variables that are both called `{var}`"));
        }
        let groups = vars.into_iter().chunk_by(|var| &var.sort);
        let binder = |(sort, vars): (&Sort, itertools::Group<_, _, _>)| {
            format!(" ({} : {})", vars.map(|var| self.var(var)).join(" "), self.sort(sort))
        };
        groups.into_iter().map(binder).collect()
    }

    /// ` x y b`.
    pub fn words(&self, vars: &[Var]) -> String {
        vars.iter().map(|var| format!(" {}", self.var(var))).collect()
    }

    /// ` {α : Type}`, perhaps with ` [Nonempty α]`.
    pub fn sort_binders(&self, variables: &[Sort], are_nonempty: bool) -> String {
        let binder = |name: String| match are_nonempty {
            true => format!(" {{{name} : Type}} [Nonempty {name}]"),
            false => format!(" {{{name} : Type}}"),
        };
        variables.iter().map(|variable| binder(self.sort(variable))).collect()
    }

    /// `(α := Int)`.
    pub fn sort_argument(&self, variable: &Sort, image: &Sort) -> String {
        format!("({} := {})", self.sort(variable), self.sort(image))
    }

    /// For a place where Lean knows the sort.
    pub fn value(&self, term: &Term) -> String {
        self.term(term, true).1
    }

    /// For any place.
    pub fn atom(&self, term: &Term) -> String {
        self.term(term, false).at(ATOM)
    }

    /// The statement that a Boolean term is true.
    pub fn claim(&self, term: &Term) -> String {
        self.proposition(term).1
    }

    pub fn premise(&self, term: &Term) -> String {
        self.proposition(term).at(DISJUNCTION)
    }

    pub fn sides(&self, equation: &Equation) -> String {
        match equation.right.as_bool() {
            Some(true) => self.claim(&equation.left),
            _ => self.claim(&equation.left.equals(&equation.right)),
        }
    }

    /// `function` with `suffix` after its name, such as `.cost`, on the arguments of `call`.
    pub fn call_with_suffix(&self, call: &Term, suffix: &str) -> String {
        call.symbol().map_or_else(String::new, |root| self.call(root, call, suffix, false).1)
    }

    fn proposition(&self, term: &Term) -> Text {
        let joined = |sign: &str, level: u32| {
            let mut parts = term.args().iter().map(|arg| self.proposition(arg).at(level + 1));
            Text(level, parts.join(sign))
        };
        let (Some(op), args) = (term.operator(), term.args()) else {
            return match term.as_bool() {
                Some(truth) => Text(ATOM, if truth { "True" } else { "False" }.into()),
                None => Text(COMPARISON, format!("{} = true", self.term(term, true).at(SUM))),
            };
        };
        let sign = match op {
            Op::Not => return Text(NEGATION, format!("¬{}", self.proposition(&args[0]).at(CALL))),
            Op::And => return joined(" ∧ ", CONJUNCTION),
            Op::Or => return joined(" ∨ ", DISJUNCTION),
            Op::Implies => return joined(" → ", IMPLICATION),
            Op::Forall | Op::Exists | Op::Nonzero | Op::Correspond => {
                return self.quantified(op, term);
            }
            Op::Eq => "=",
            Op::Ne | Op::Xor => "≠",
            Op::Lt => "<",
            Op::Le => "≤",
            Op::Gt => ">",
            Op::Ge => "≥",
            _ if is_connective(op) => return self.refuse("bit-vectors".into()),
            _ => return Text(COMPARISON, format!("{} = true", self.term(term, true).at(SUM))),
        };
        let left = self.term(&args[0], self.shows_sort(&args[1])).at(COMPARISON + 1);
        Text(COMPARISON, format!("{left} {sign} {}", self.term(&args[1], true).at(COMPARISON + 1)))
    }

    fn quantified(&self, op: &Op, term: &Term) -> Text {
        self.mentioned.borrow_mut().quantifiers = true;
        let var = FreshNames::avoiding(&term.vars()).fresh(&Var::new("k", Sort::Int));
        let (index, args) = (Term::from(&var), term.args());
        let cell = |array: &Term| Term::binary(Op::Select, array, &index);
        let (bounds, body) = match op {
            Op::Nonzero => (&args[1..], Term::binary(Op::Ne, &cell(&args[0]), &Term::int(0))),
            Op::Correspond => (&args[2..], cell(&args[0]).equals(&cell(&args[1]))),
            _ => (args, term.body_at(&index)),
        };
        let limits = [(&bounds[0], &index), (&index, &bounds[1])];
        let [low, high] = limits.map(|(a, b)| self.claim(&Term::binary(Op::Le, a, b)));
        let (sign, link) = if *op == Op::Exists { ("∃", "∧") } else { ("∀", "→") };
        let (name, body) = (self.var(&var), self.proposition(&body).at(CONJUNCTION));
        Text(BINDER, format!("{sign} {name} : Int, {low} {link} {high} {link} {body}"))
    }

    /// Whether Lean can tell the sort from the term alone. It would take a bare number for a natural one.
    fn shows_sort(&self, term: &Term) -> bool {
        match term.head() {
            Head::Value(value) => value.as_bool().is_some(),
            Head::Op(op) if is_arithmetic(op, term) => {
                term.args().iter().any(|arg| self.shows_sort(arg))
            }
            Head::Op(Op::Ite) => false,
            Head::Symbol(root) => match root.shape() {
                Shape::Plain | Shape::Partial(_) => self.open_sorts(root, term).is_empty(),
                other => matches!(other, Shape::Application),
            },
            _ => true,
        }
    }

    fn general(&self, root: &Symbol) -> Option<&'a (Role, Symbol)> {
        self.signature.get(root.written())
    }

    /// The sort variables of `root` that the arguments do not settle, each with its sort here.
    fn open_sorts<'t>(&self, root: &'t Symbol, call: &Term) -> Vec<(&'a Sort, &'t Sort)> {
        let Some((_, general)) = self.general(root).filter(|_| !root.sort_args().is_empty()) else {
            return Vec::new();
        };
        let clear =
            general.params().iter().zip(call.args()).filter(|(_, arg)| self.shows_sort(arg));
        let settled: BTreeSet<&Sort> = clear.flat_map(|(sort, _)| sort.variables()).collect();
        let all = general.sort_args().iter().zip(root.sort_args());
        all.filter(|(variable, _)| !settled.contains(variable)).collect()
    }

    fn stated(&self, text: Text, sort: &Sort, is_known: bool) -> Text {
        if is_known { text } else { Text(ATOM, format!("({} : {})", text.1, self.sort(sort))) }
    }

    fn term(&self, term: &Term, is_known: bool) -> Text {
        if term.size() > LARGEST_TERM {
            return self.refuse(format!("terms of more than {LARGEST_TERM} parts"));
        }
        match term.head() {
            Head::Var(var) => Text(ATOM, self.var(var)),
            Head::Value(value) => {
                self.stated(self.literal(value), term.sort(), is_known || value.as_bool().is_some())
            }
            Head::Bound(_) => self.refuse("an index outside its quantifier".into()),
            Head::Op(op) => self.operation(op, term, is_known),
            Head::Symbol(root) => match root.shape() {
                Shape::Plain | Shape::Partial(_) => self.call(root, term, "", is_known),
                Shape::Abbreviation(_) => {
                    self.term(&term.unabbreviated().unwrap_or(Term::bool(true)), is_known)
                }
                Shape::Application => {
                    let function = self.term(&term.args()[0], false).at(CALL);
                    Text::call(function, [self.term(&term.args()[1], true).at(ATOM)])
                }
                // A counterexample takes the integers for every set.
                Shape::Element => {
                    let number = root.name().rsplit('@').next().unwrap_or_default();
                    self.stated(Text(ATOM, number.into()), term.sort(), false)
                }
                Shape::Entry | Shape::Otherwise => self.table(term),
            },
        }
    }

    fn table(&self, table: &Term) -> Text {
        let (mut rest, mut body) = (table, String::new());
        let input = self.name(Kind::Variable, "x");
        while let [key, result, others] = rest.args() {
            body += &format!("if {input} = {} then {} else ", self.atom(key), self.atom(result));
            rest = others;
        }
        let text = format!("fun {input} => {body}{}", self.atom(&rest.args()[0]));
        self.stated(Text(BINDER, text), table.sort(), false)
    }

    fn literal(&self, value: &Value) -> Text {
        match value {
            Value::Bool(truth) => Text(ATOM, truth.to_string()),
            Value::Int(number) => {
                let digits = number.to_string();
                Text(if digits.starts_with('-') { SUM } else { ATOM }, digits)
            }
            Value::Array(array) => {
                let cells = array.cells.iter().map(|cell| self.literal(cell).1).join(", ");
                Text(ATOM, format!("#[{cells}]"))
            }
            _ => self.refuse(format!("the sort {}", value.sort())),
        }
    }

    fn call(&self, root: &Symbol, call: &Term, suffix: &str, is_known: bool) -> Text {
        // Lean might settle a sum of numbers before it knows the sort variable.
        let is_clear = |arg: &Term| match root.sort_args() {
            // An auxiliary function is polymorphic in Lean only, so its arguments must show their sorts.
            [] => arg.sort().variables().next().is_none(),
            _ => arg.operator().is_none(),
        };
        let args = call.args().iter().map(|arg| self.term(arg, is_clear(arg)).at(ATOM));
        let Some((role, general)) = self.general(root) else {
            // Only a count is not in the signature, and it has its name from `Self::count`.
            return self.stated(Text::call(root.name().into(), args), call.sort(), false);
        };
        let (name, open) = (self.symbol(general.stem()) + suffix, self.open_sorts(root, call));
        if *role == Role::Constructor {
            self.sort(general.result());
            return self.stated(Text::call(name, args), call.sort(), is_known || open.is_empty());
        }
        self.mentioned.borrow_mut().functions.insert(general.stem().into());
        let sorts = open.into_iter().map(|(variable, image)| self.sort_argument(variable, image));
        Text::call(name, sorts.chain(args))
    }

    fn operation(&self, op: &Op, term: &Term, is_known: bool) -> Text {
        let args = term.args();
        let prelude = |name: &'static str| {
            let is_on_arrays = !matches!(op, Op::Mod | Op::Abs | Op::Exp);
            self.mentioned.borrow_mut().arrays |= is_on_arrays;
            self.mentioned.borrow_mut().arithmetic |= !is_on_arrays;
            let name = self.names.borrow_mut().built_in(name);
            let is_clear = |index: usize| !is_on_arrays || index > 0 && *op != Op::Allocate;
            let args = args.iter().enumerate().map(|(i, arg)| self.term(arg, is_clear(i)).at(ATOM));
            Text::call(name, args)
        };
        let infix = |sign: &str, level: u32| {
            let left = self.term(&args[0], is_known || self.shows_sort(&args[1])).at(level);
            Text(level, format!("{left} {sign} {}", self.term(&args[1], true).at(level + 1)))
        };
        let joined = |sign: &str, level: u32| {
            Text(level, args.iter().map(|arg| self.term(arg, true).at(level + 1)).join(sign))
        };
        match op {
            _ if args.iter().any(|arg| matches!(arg.sort(), Sort::Real | Sort::Bits(_)))
                || matches!(term.sort(), Sort::Real | Sort::Bits(_)) =>
            {
                self.refuse("real numbers and bit-vectors".into())
            }
            Op::And => joined(" && ", CONJUNCTION),
            Op::Or => joined(" || ", DISJUNCTION),
            Op::Not => Text(NEGATION, format!("!{}", self.term(&args[0], true).at(CALL))),
            _ if is_connective(op) => {
                Text::call("decide".into(), [self.proposition(term).at(ATOM)])
            }
            Op::Ite => {
                let (test, then) = (self.claim(&args[0]), self.term(&args[1], is_known).at(1));
                Text(BINDER, format!("if {test} then {then} else {}", self.value(&args[2])))
            }
            Op::Add => infix("+", SUM),
            Op::Sub => infix("-", SUM),
            Op::Mul => {
                self.mentioned.borrow_mut().products |= !args.iter().any(Term::is_ground);
                infix("*", PRODUCT)
            }
            Op::Div => {
                self.mentioned.borrow_mut().products |= !args[1].is_ground();
                infix("/", PRODUCT)
            }
            Op::Mod if is_arithmetic(op, term) => infix("%", PRODUCT),
            Op::Neg => Text(SUM, format!("-{}", self.term(&args[0], is_known).at(CALL))),
            Op::Mod => prelude("mod"),
            Op::Abs => prelude("abs"),
            Op::Exp => prelude("pow"),
            Op::Size => prelude("size"),
            Op::Select => prelude("select"),
            Op::Store => prelude("store"),
            Op::Allocate => prelude("allocate"),
            Op::Push => prelude("push"),
            Op::Field(of, index) => {
                self.mentioned.borrow_mut().fields.insert((of.stem().into(), *index));
                Text::call(self.field(of.stem(), *index), [self.atom(&args[0])])
            }
            _ => self.refuse(format!("the operator in {term}")),
        }
    }

    /// The function that counts all constructors in a term of `sort`, or `only` one.
    pub fn count(&self, sort: &str, only: Option<&str>) -> String {
        let what = only.map_or("all.nodes".into(), |only| format!("only.{}", self.symbol(only)));
        format!("{}.{what}", self.name(Kind::Sort, sort))
    }

    pub fn field(&self, constructor: &str, index: usize) -> String {
        format!("{}.field{}", self.symbol(constructor), index + 1)
    }
}

/// Whether Lean has the operator on propositions.
fn is_connective(op: &Op) -> bool {
    use Op::*;
    let on_bits = matches!(op, UnsignedLt | UnsignedLe | SignedLt | SignedLe);
    on_bits
        || op.is_quantifier()
        || matches!(op, Xor | Implies | Eq | Ne | Lt | Le | Gt | Ge | Nonzero | Correspond)
}

/// Whether it is written with one of Lean's overloaded signs.
fn is_arithmetic(op: &Op, term: &Term) -> bool {
    match op {
        Op::Mod => term.args()[1].as_int().is_some_and(|divisor| !divisor.is_zero()),
        _ => matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg),
    }
}
