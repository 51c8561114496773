//! Questions before work is lost.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::time::SystemTime;

use super::driver::{Driver, FACTORIAL, session};
use crate::ui::tui::app::Departure;

fn without_autosave() -> Driver {
    let mut tui = Driver::on_file(FACTORIAL);
    fs::write(tui.folder.path().join("state"), "a file").unwrap();
    tui.keys("e");
    tui
}

#[test]
fn another_problems_session_is_replaced_only_after_a_yes() {
    let mut tui = Driver::on_file(FACTORIAL);
    let path = tui.folder.path().join("other.json");
    session("RULES f(x) -> x ; QUERY equivalence f(x) -><- x", &[]).save(&path).unwrap();
    let (save, old) = (format!("save {}", path.display()), fs::read(&path).unwrap());
    tui.command(&save).shows("another problem").keys("⏎").shows("Not saved");
    tui.command(&format!("{save}\nquit")).shows("another problem").keys("n");
    assert_eq!(tui.app.exit, None);
    tui.command(&save).keys("e").shows("2 goals");
    assert_eq!(fs::read(&path).unwrap(), old);
    tui.command(&save).keys("y").shows("Saved to");
    assert!(fs::read_to_string(&path).unwrap().contains("factrec"));
}

#[test]
fn a_session_that_changed_meanwhile_is_not_replaced_unasked() {
    let mut tui = Driver::on_file(FACTORIAL);
    let path = tui.folder.path().join("mine.json");
    let save = format!("save {}", path.display());
    tui.command(&save).keys("e").command(&save).shows("Saved to");
    File::open(&path).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    tui.command(&save).shows("has changed").lacks("Saved to");
}

#[test]
fn without_autosave_every_way_out_asks() {
    for keys in ["q", ":quit⏎", "␃", "oq", "o⏎"] {
        let mut tui = without_autosave();
        tui.keys(keys).shows("Your steps are not saved").keys("n").lacks("anyway?");
        assert_eq!(tui.app.exit, None);
    }
    let mut tui = without_autosave();
    assert_eq!(tui.keys("q").shows("no autosave").keys("y").app.exit, Some(Departure::Quit));
    assert!(tui.app.close().unwrap().contains("could not be kept"));
}

#[test]
fn a_named_save_or_a_mended_folder_ends_the_asking() {
    let mut tui = without_autosave();
    let save = format!("save {}", tui.folder.path().join("p.json").display());
    assert_eq!(tui.command(&save).keys("q").app.exit, Some(Departure::Quit));

    let mut tui = without_autosave();
    let state = tui.folder.path().join("state");
    tui.keys("qn");
    fs::remove_file(&state).unwrap();
    assert_eq!(tui.keys("q").app.exit, Some(Departure::Quit));
    assert!(tui.app.close().unwrap().contains("start screen"));
    assert_eq!(state.metadata().unwrap().permissions().mode() & 0o777, 0o700);
}
