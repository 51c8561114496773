//! Characters that an editor does not show, and that come along with pasted text.

/// The code and name of `c`, as in `U+200B zero width space`, if it cannot be seen.
pub fn describe(c: char) -> Option<String> {
    let name = match c {
        '\u{ad}' => "soft hyphen",
        '\u{200b}' => "zero width space",
        '\u{200c}' => "zero width non-joiner",
        '\u{200d}' => "zero width joiner",
        '\u{200e}' => "left-to-right mark",
        '\u{200f}' => "right-to-left mark",
        '\u{2060}' => "word joiner",
        '\u{2800}' => "blank Braille pattern",
        '\u{feff}' => "byte-order mark",
        '\u{61c}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => "text direction mark",
        '\u{2061}'..='\u{2064}' => "invisible operator",
        '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' => "Hangul filler",
        '\u{fe00}'..='\u{fe0f}' => "variation selector",
        '\u{34f}' | '\u{180e}' | '\u{e0000}'..='\u{e007f}' => "format character",
        _ if c.is_control() && !c.is_whitespace() => "control character",
        _ => return None,
    };
    Some(format!("U+{:04X} {name}", u32::from(c)))
}
