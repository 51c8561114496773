//! Bytes to text. Each line that is valid UTF-8 is read as that, since a pasted comment may be in
//! another encoding than the rest. One encoding is chosen for the other lines.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};
use itertools::Itertools;

/// Enough to tell encodings apart, and quick to try them all on.
const SAMPLE_BYTES: usize = 1 << 16;
/// With fewer different letters, the detector's guess is no better than Latin-1.
const FEWEST_LETTERS: usize = 4;

/// Is told of each character that was not saved in UTF-8: its offset in the text, and its bytes.
pub type Listener<'a> = &'a mut dyn FnMut(usize, &[u8]);

/// The text has no byte-order mark, and its lines end in `\n`.
pub fn decode(bytes: &[u8], listener: Listener) -> String {
    let utf16 = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE.decode_without_bom_handling(bytes).0),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE.decode_without_bom_handling(bytes).0),
        _ => None,
    };
    let mut bytes = utf16.as_ref().map_or(bytes, |text| text.as_bytes());
    while let Some(rest) = bytes.strip_prefix("\u{feff}".as_bytes()) {
        bytes = rest;
    }
    let (mut text, mut encoding) = (String::with_capacity(bytes.len()), None);
    for (index, line) in lines(bytes).enumerate() {
        text.extend((index > 0).then_some('\n'));
        match str::from_utf8(line) {
            Ok(line) => text += line,
            Err(_) => {
                push_line(&mut text, line, encoding.get_or_insert_with(|| detect(bytes)), listener)
            }
        }
    }
    text
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(bytes);
    std::iter::from_fn(move || {
        let bytes = rest?;
        let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        rest = end.map(|end| bytes[end..].strip_prefix(b"\r\n").unwrap_or(&bytes[end + 1..]));
        Some(&bytes[..end.unwrap_or(bytes.len())])
    })
}

fn push_line(text: &mut String, mut rest: &[u8], encoding: &'static Encoding, listener: Listener) {
    while let Some(&first) = rest.first() {
        let start = &rest[..rest.len().min(4)];
        let utf8 = start.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        if let Some(character) = utf8.filter(|_| first.is_ascii() || encoding.is_single_byte()) {
            text.push(character);
            rest = &rest[character.len_utf8()..];
            continue;
        }
        let decoded = |length| {
            let decoded =
                encoding.decode_without_bom_handling_and_without_replacement(&start[..length]);
            Some((decoded?, length))
        };
        let (decoded, length) = (1..=start.len()).find_map(decoded).unwrap_or(("".into(), 1));
        let character = decoded.chars().next().filter(|character| !character.is_control());
        // Word turns a typed prime into either quote, and the readers know only the closing one.
        let character = character.map(|quote| if quote == '‘' { '’' } else { quote });
        listener(text.len(), &rest[..length]);
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        rest = &rest[length..];
    }
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let mut sample = Vec::new();
    for line in lines(bytes).filter(|line| str::from_utf8(line).is_err()) {
        sample.extend(line.iter().chain(b"\n").take(SAMPLE_BYTES - sample.len()));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let explains_backslashes = |encoding: &&'static Encoding| {
        let (text, has_errors) = encoding.decode_without_bom_handling(&sample);
        !has_errors && !has_stray_backslash(text.as_bytes())
    };
    let mut candidates = [guess, SHIFT_JIS, BIG5, GBK].into_iter().filter(|e| !e.is_single_byte());
    if has_stray_backslash(&sample)
        && let Some(encoding) = candidates.find(explains_backslashes)
    {
        return encoding;
    }
    let guessed = guess.decode_without_bom_handling(&sample).0;
    let letters = guessed.chars().filter(|c| !c.is_ascii() && c.is_alphabetic()).unique().count();
    if letters >= FEWEST_LETTERS { guess } else { WINDOWS_1252 }
}

/// Whether a `\` after a byte beyond ASCII makes sense only as the second half of a character: it
/// would end the line, start no escape, or leave a string open.
fn has_stray_backslash(text: &[u8]) -> bool {
    lines(text).any(is_broken_by_backslash)
}

fn is_broken_by_backslash(line: &[u8]) -> bool {
    let (mut rest, mut is_in_string, mut hides_quote) = (line, false, false);
    let mut follows_high_byte = false;
    while let Some(&byte) = rest.split_off_first() {
        match (byte, follows_high_byte) {
            (b'\\', false) => drop(rest.split_off_first()),
            (b'\\', true) => match rest.split_off_first() {
                Some(b'"') => hides_quote = true,
                Some(next) if b"abefnrtvx01234567\\'?".contains(next) => {}
                _ => return true,
            },
            (b'"', _) => is_in_string = !is_in_string,
            _ => {}
        }
        follows_high_byte = !byte.is_ascii();
    }
    hides_quote && is_in_string
}
