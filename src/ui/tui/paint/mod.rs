//! From text and terms to cells on the screen. Everything that is drawn passes through here.

mod align;
mod canvas;
mod equation;
mod page;
mod rich;
pub mod theme;

pub use align::aligned;
pub use canvas::{Canvas, KeyHint, Target, take_bottom, take_right, take_top};
pub use equation::{Density, LARGEST_SHOWN, Marks, Part};
pub use page::Page;
pub use rich::Rich;
pub use theme::Look;

/// `1 goal`, `2 goals`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
