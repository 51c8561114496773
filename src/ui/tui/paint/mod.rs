//! From text and terms to cells on the screen. Everything that is drawn passes through here.

mod align;
mod canvas;
mod equation;
mod page;
mod rich;
pub mod theme;

pub use align::aligned;
pub use canvas::{Canvas, KeyHint, take_bottom, take_right, take_top};
pub use equation::{Density, LARGEST_SHOWN, Marks};
pub use page::Page;
pub use rich::Rich;
pub use theme::Look;

pub use super::input::{Clickable, Part};
