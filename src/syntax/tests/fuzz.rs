//! Mutated files are read or refused, and what is read can be written. `FUZZ_ROUNDS` asks for more.

use fastrand::Rng;
use itertools::Itertools;

use super::reading;
use crate::smt::{Deadline, Smt};
use crate::syntax::{fixtures, write_problem, write_tip};
use crate::system::{Definitions, Rule};

const SEEDS: [&str; 10] = [
    "THEORY ints ; SIGNATURE f , nil : L ; cons : Int * L => L ; ++ : L * L => L ( l-infix 9 ) ; RULES
     a : f ( nil ++ x ) -> 0 <-- [ forall k in [ 0 , n ] . b[k] > 1.5 ] @ \"é\" : 2 ;
     QUERY equivalence f ( l ) ≈ cons.1 ( l ) [ size ( { 1 : 2 } ) >! | y | ] EXERCISE hint \"h\" ; allow a",
    "RULES f ( x , a ) -> g ( x , rnd ) [ x > 0 ] ; g ( x , y ) -> h ( x - 1 ) ; h ( x ) -> error [ x < 0 ] ;
     h ( x ) -> f ( x , [ 1u8 ] ) [ x >= 0 ] ; QUERY do-simplify [ f ] and equivalence f ( x , a ) -><- error",
    "( format LCTRS ) ( theory Ints ) ( sort A ) ( fun f ( -> Int ( _ BitVec 8 ) A ) ) ( fun c A )
     ( define-fun m ( ( y Int ) ) Bool ( > y -1 ) ) ( rule ( f x |v| ) ( f ( let ( ( z x ) ) ( - z ) )
     ( bvudiv |v| #x01 ) ) :guard ( exists ( ( k Int ) ) ( and ( <= 0 k x ) ( m k ) ) ) :var ( ( x Int ) ) )",
    "private f :: Int -> ( String -> A ) \n { x :: Int } f ( x , s ) → f ( [+] ( x , 1 ) , \"a\" ) | not b ∧ x =_Int 2",
    "0 :: N \n + :: N -> N -> N \n + ( 0 , x ) -> x",
    "( VAR x ) ( SIG ( f 1 ) ( c -> Term ) ) ( RULES f ( x ) -> c ) ( COMMENT é )",
    "DATA L( a ) = nil | cons( a , L( a ) ) ; B = box( Int -> a' ) | no ; a' = one ; UNKNOWN u , v : a * Int => Bool ;
     RULES map ( f , nil ) -> nil ; map ( f , cons ( x , xs ) ) -> ite ( u ( x , 1 ) , cons ( f ( x ) , map ( f , xs ) ) , nil ) ;
     k ( x , y ) -> x [ x = y ] ; k ( x , y ) -> y [ not v ( x , 0 ) ] ;
     QUERY equivalence n : map ( k ( z ) , xs ) = xs [ u ( xs , 2 ) ] ; g ( 1 ) > 0",
    "m :: ( Int -> Int ) -> Int -> Int \n t :: Int -> Int \n m ( F , x ) -> F ( F ( x ) ) | x > 0 \n t -> m ( [+] ( 1 ) )",
    "( declare-datatype L ( par ( t ) ( ( nil ) ( cons ( hd t ) ( tl ( L t ) ) ) ) ) ) ( define-sort I ( ) ( L Int ) )
     ( define-fun-rec m ( par ( t ) ( ( ( f ( => t t ) ) ( l ( L t ) ) ) ( L t ) ) ) ( match l ( ( nil ( _ nil t ) )
     ( ( cons x r ) ( let ( ( y ( @ f x ) ) ) ( match ( m f r ) ( ( nil l ) ( _ ( cons y r ) ) ) ) ) ) ) ) )
     ( prove ( forall ( ( l I ) ( n Int ) ) ( => ( ( _ is cons ) l ) ( = ( m ( lambda ( ( x Int ) ) ( div x n ) ) l ) ( tl l ) ) ) ) )",
    "( declare-datatypes ( ) ( ( N z ( s ( p N ) ) ) ) ) ( declare-sort U 0 ) ( declare-fun d ( N U ) N ) ( declare-const c U )
     ( assert ( forall ( ( u U ) ) ( = ( d z u ) z ) ) ) ( assert ( forall ( ( n N ) ( u U ) ) ( = ( d ( s n ) u ) ( d n c ) ) ) )
     ( assert ( not ( forall ( ( n N ) ) ( ! ( is-z ( d n c ) ) :named g ) ) ) ) ( check-sat )",
];

const EXTRAS: [&str; 12] = [
    "/*",
    "`",
    "\"",
    "\\",
    "λ",
    "′",
    "\u{1b}",
    "99999999999999999999",
    "0u0",
    "#b",
    "END OF FILE",
    "",
];

fn mutated(random: &mut Rng, vocabulary: &[&str]) -> String {
    let mut words = SEEDS[random.usize(..SEEDS.len())].split(' ').collect_vec();
    for _ in 0..random.usize(1..4) {
        let (here, there) = (random.usize(..words.len()), random.usize(..words.len()));
        match random.u8(..8) {
            0 => words.truncate(here + 1),
            1 => words.swap(here, there),
            2 => words[here] = "",
            3 | 4 => words[here] = words[there],
            5 => words.insert(here, vocabulary[random.usize(..vocabulary.len())]),
            _ => words[here] = vocabulary[random.usize(..vocabulary.len())],
        }
    }
    words.iter().flat_map(|word| [*word, if random.u8(..40) == 0 { "" } else { " " }]).collect()
}

/// Declared sort variables are numbered by their places, and inferred ones may not be.
fn is_alike(a: &Rule, b: &Rule) -> bool {
    a.is_variant_of(b) || a.to_string() == b.to_string()
}

#[test]
fn mutated_files_never_panic() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(8000, |rounds| rounds.parse().unwrap());
    let vocabulary =
        SEEDS.iter().flat_map(|seed| seed.split_whitespace()).chain(EXTRAS).collect_vec();
    SEEDS.iter().for_each(|seed| drop(fixtures::problem(seed)));
    let (mut random, smt) = (Rng::with_seed(7), Smt::new(Deadline::never()));
    for _ in 0..rounds {
        let text = mutated(&mut random, &vocabulary);
        match reading("f", &text) {
            Err(error) => assert!(error.to_string().starts_with("error: "), "{text}"),
            Ok(read) => {
                let again = reading("g", &write_problem(&read.problem));
                let again = again.unwrap_or_else(|error| panic!("{text}\n{error}")).problem;
                let [own, others] =
                    [&read.problem, &again].map(|problem| Definitions::of(&problem.written).rules);
                own.iter()
                    .zip_eq(&others)
                    .for_each(|(a, b)| assert!(is_alike(a, b), "{text}\n{a}\n{b}"));
                if let Ok(tip) = write_tip(&read.problem, &smt) {
                    reading("h", &tip).unwrap_or_else(|error| panic!("{text}\n{tip}\n{error}"));
                }
            }
        }
    }
}
