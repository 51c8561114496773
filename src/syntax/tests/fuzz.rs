//! Mutated files are read or refused, and what is read can be written. `FUZZ_ROUNDS` asks for more.

use fastrand::Rng;
use itertools::Itertools;

use super::reading;
use crate::syntax::{fixtures, write_problem};

const SEEDS: [&str; 6] = [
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

#[test]
fn mutated_files_never_panic() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(4000, |rounds| rounds.parse().unwrap());
    let vocabulary =
        SEEDS.iter().flat_map(|seed| seed.split_whitespace()).chain(EXTRAS).collect_vec();
    SEEDS.iter().for_each(|seed| drop(fixtures::problem(seed)));
    let mut random = Rng::with_seed(7);
    for _ in 0..rounds {
        let text = mutated(&mut random, &vocabulary);
        match reading("f", &text) {
            Err(error) => assert!(error.to_string().starts_with("error: "), "{text}"),
            Ok(read) => {
                let again = reading("g", &write_problem(&read.problem));
                let again = again.unwrap_or_else(|error| panic!("{text}\n{error}")).problem;
                let pairs = again.written.rules().iter().zip_eq(read.problem.written.rules());
                pairs.for_each(|(a, b)| assert!(a.is_variant_of(b), "{text}\n{a}\n{b}"));
            }
        }
    }
}
