//! Texts for standard input: making them up, varying them and shortening them.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use itertools::Itertools;

use super::values::{Landmarks, smaller_integers};
use crate::term::{Int, Sort};

/// One of each kind of character, and the ends of the ranges that programs test for.
const USUAL: &[u8] = b"abzAZ0019  \n+-.";
/// What ends a string, what a `char` takes for `EOF`, and what it takes for a negative number.
const UNUSUAL: &[u8] = b"\0\xff\x80\t\r";
const LONGEST_TEXT: usize = 6_000;
/// More than most programs ask for. The rest is left unread, and shortening drops it.
const NUMBERS: usize = 12;

pub struct Typist {
    reads_numbers: bool,
    reads_reals: bool,
    landmarks: Landmarks,
    /// The characters that the code mentions.
    characters: Vec<u8>,
}

pub fn can_be_typed(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t'))
}

/// Where the integers stand, with their signs.
fn numerals(text: &[u8]) -> Vec<Range<usize>> {
    let mut start = 0;
    let runs = text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).filter_map(|run| {
        let range = start..start + run.len();
        start = range.end;
        let sign = usize::from(text[..range.start].ends_with(b"-"));
        run[0].is_ascii_digit().then_some(range.start - sign..range.end)
    });
    runs.collect()
}

fn number_at(text: &[u8], range: &Range<usize>) -> Option<Int> {
    std::str::from_utf8(&text[range.clone()]).ok()?.parse().ok()
}

fn replaced(text: &[u8], range: Range<usize>, new: &[u8]) -> Vec<u8> {
    [&text[..range.start], new, &text[range.end..]].concat()
}

impl Typist {
    pub fn new(scanned: &BTreeSet<Sort>, landmarks: &Landmarks) -> Self {
        let characters = landmarks.integers.iter().filter_map(|code| u8::try_from(*code).ok());
        Self {
            reads_numbers: !scanned.is_empty(),
            reads_reals: scanned.contains(&Sort::Real),
            characters: characters.filter(|byte| can_be_typed(&[*byte])).collect(),
            landmarks: landmarks.clone(),
        }
    }

    /// Small, well-formed input that does not depend on the constants in the code.
    pub fn plain(&self, round: usize) -> Vec<u8> {
        let rng = &mut Rng::with_seed(round as u64);
        let text = match round % 3 {
            2 if self.reads_numbers => self.numbers(NUMBERS, -3..=9 + round as i64, rng),
            _ if self.reads_numbers => self.numbers(NUMBERS, 1..=3 + round as i64 / 8, rng),
            0 => self.words(b"abc", rng),
            1 => self.words(b"0129", rng),
            _ => self.words(USUAL, rng),
        };
        [text, vec![b'\n']].concat()
    }

    pub fn fresh(&self, rng: &mut Rng) -> Vec<u8> {
        let mut text = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let alphabet = (0..rng.usize(1..=5)).map(|_| self.character(rng)).collect_vec();
            text.extend(match rng.u8(0..8) {
                0 | 1 if self.reads_numbers => self.words(&alphabet, rng),
                2 if self.reads_numbers => {
                    let count = self.landmarks.size(rng);
                    [format!("{count} ").into(), self.numbers(count, 0..=2, rng)].concat()
                }
                3 => {
                    let glue =
                        [&[b' ', alphabet[0], b' '][..], &alphabet[..1]][rng.usize(..2)].to_vec();
                    let numbers = self.numbers(rng.usize(2..5), 0..=30, rng);
                    numbers.split(|byte| *byte == b' ').collect_vec().join(&glue[..])
                }
                _ if self.reads_numbers => {
                    let high = 10_i64.pow(rng.u32(1..8));
                    self.numbers(
                        rng.usize(1..=NUMBERS),
                        if rng.bool() { 0..=high } else { -high..=high },
                        rng,
                    )
                }
                _ => self.words(&alphabet, rng),
            });
            text.extend((rng.u8(0..8) > 0).then_some(b'\n'));
        }
        text
    }

    fn numbers(
        &self,
        count: usize,
        range: std::ops::RangeInclusive<i64>,
        rng: &mut Rng,
    ) -> Vec<u8> {
        let number = |index: usize| {
            let whole = rng.i64(range.clone());
            let has_fraction = self.reads_reals && rng.usize(0..4) < index.min(2) + 1;
            if has_fraction {
                format!("{whole}.{}", [5, 25, 1, 75][rng.usize(..4)])
            } else {
                whole.to_string()
            }
        };
        (0..count).map(number).join(" ").into()
    }

    fn words(&self, alphabet: &[u8], rng: &mut Rng) -> Vec<u8> {
        let (count, gap) = (rng.usize(1..=3), [b' ', b'\n'][rng.usize(..2)]);
        let word =
            |_| (0..rng.usize(1..=6)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect_vec();
        (0..count).map(word).collect_vec().join(&gap)
    }

    fn character(&self, rng: &mut Rng) -> u8 {
        match (rng.u8(0..8), rng.choice(&self.characters)) {
            (0..=3, Some(mentioned)) => *mentioned,
            (4, Some(mentioned)) if *mentioned > b' ' => (mentioned + rng.u8(0..=2) - 1).min(b'~'),
            (5, _) => rng.u8(b' '..=b'~'),
            _ => USUAL[rng.usize(..USUAL.len())],
        }
    }

    pub fn vary(&self, text: &mut Vec<u8>, rng: &mut Rng) {
        let at = rng.usize(..=text.len());
        let part = at..rng.usize(at..=text.len().min(at + 6));
        let numeral =
            rng.choice(numerals(text)).filter(|_| self.reads_numbers || rng.u8(0..4) == 0);
        let word = text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len());
        *text = match (rng.u8(0..16), numeral) {
            (0..=6, Some(range)) => {
                let number = |range: &Range<usize>| i64::try_from(number_at(text, range)?).ok();
                let other = rng
                    .choice(numerals(text))
                    .filter(|_| rng.u8(0..4) == 0)
                    .and_then(|other| number(&other));
                let new = other
                    .unwrap_or_else(|| self.landmarks.integer(number(&range).unwrap_or(0), rng));
                replaced(text, range, new.to_string().as_bytes())
            }
            (0..=3 | 7, _) => replaced(text, at..at, &[self.character(rng)]),
            (4..=6 | 8, _) => replaced(text, at..text.len().min(at + 1), &[self.character(rng)]),
            (9, _) => replaced(text, part, &[]),
            (10, _) => replaced(text, at..at, &text[part]),
            (11, _) => text[..at].to_vec(),
            (12, _) => replaced(text, at..at, &[UNUSUAL[rng.usize(..UNUSUAL.len())]]),
            (13, _) => {
                let mirrored =
                    text[..word].iter().rev().skip(rng.usize(..2)).copied().collect_vec();
                replaced(text, word..word, &mirrored)
            }
            (14, _) => replaced(text, 0..0, &text[..text.len().min(word + 1)]),
            _ => {
                let filler = [self.character(rng), self.character(rng)];
                let long = filler[..rng.usize(1..=2)].iter().cycle().take(self.landmarks.size(rng));
                replaced(
                    text,
                    if rng.bool() { 0..word } else { at..at },
                    &long.copied().collect_vec(),
                )
            }
        };
        text.truncate(LONGEST_TEXT);
    }
}

/// Where a sign follows a digit at once. `scanf` reads `1-1` as two numbers, but nobody types them so.
fn glued_signs(text: &[u8]) -> impl Iterator<Item = usize> {
    (1..text.len()).filter(|at| text[at - 1].is_ascii_digit() && b"+-".contains(&text[*at]))
}

/// Less is easier to type and to believe. An exercise seldom means 0, no input, or no last line end.
fn oddness(text: &[u8]) -> (usize, usize) {
    let is_blank = text.iter().all(u8::is_ascii_whitespace);
    let length = text.len() + 2 * usize::from(!text.ends_with(b"\n")) + 4 * usize::from(is_blank);
    let length = length + 2 * glued_signs(text).count();
    let rarity = |byte: &u8| match byte {
        b' ' => 0,
        b'1'..=b'9' => usize::from(byte - b'0'),
        b'0' | b'\n' => 10,
        b'a'..=b'z' => 11 + usize::from(byte - b'a'),
        _ => 40 + usize::from(*byte),
    };
    (
        length + 4 * usize::from(!can_be_typed(text)),
        text.iter().fold(0, |sum, byte| sum + rarity(byte)),
    )
}

/// Texts like `text` that are less odd, the boldest first.
pub fn shorter(text: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let lengths = std::iter::successors(Some(text.len() / 2), |length| Some(length / 2));
    let halves = lengths.take_while(|length| *length > 3).flat_map(move |length| {
        (0..text.len() - length).step_by(length).map(move |at| replaced(text, at..at + length, &[]))
    });
    let bits = [3, 2, 1].into_iter().flat_map(move |length| {
        (0..text.len().saturating_sub(length - 1))
            .rev()
            .map(move |at| replaced(text, at..at + length, &[]))
    });
    let numbers = numerals(text).into_iter().flat_map(move |range| {
        let smaller = number_at(text, &range)
            .iter()
            .flat_map(smaller_integers)
            .chain([Int::ONE])
            .collect_vec();
        smaller
            .into_iter()
            .map(move |new| replaced(text, range.clone(), new.to_string().as_bytes()))
    });
    let kinds = text.iter().unique().cartesian_product(*b"a1 ");
    let renamed = kinds.map(move |(old, new)| {
        text.iter().map(|byte| if byte == old { new } else { *byte }).collect()
    });
    let own = oddness(text);
    let parted = glued_signs(text).map(|at| replaced(text, at..at, b" "));
    let all = halves.chain(bits).chain(numbers).chain(renamed).chain(parted);
    let all = all.chain([[text, b"\n"].concat()]);
    all.filter(move |other| !text.is_empty() && oddness(other) < own)
}
