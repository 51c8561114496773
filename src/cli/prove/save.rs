//! `--save`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::cli::{Failure, warn};
use crate::prover::Conclusion;
use crate::session::file::save::replaced_session;
use crate::session::is_same_file;

pub fn save(answer: &Conclusion, path: &Path) -> Result<(), Failure> {
    match (&answer.session, &answer.question) {
        (Some(session), _) => Ok(session.save(path)?),
        (None, Some(question)) => Ok(question.save(path)?),
        (None, None) => {
            warn(&format!("warning: no proof was started, so {} is not written\n", path.display()));
            Ok(())
        }
    }
}

/// `target` for one problem; for several, a file for each in that folder. Fails if one of them
/// holds something that a save may not replace.
pub fn save_paths(target: &Path, names: &[String]) -> Result<Vec<PathBuf>, Failure> {
    let paths = paths_for(target, names)?;
    paths.iter().try_for_each(|path| replaced_session(path).map(drop))?;
    Ok(paths)
}

fn paths_for(target: &Path, names: &[String]) -> Result<Vec<PathBuf>, Failure> {
    if names.len() == 1 && !target.is_dir() {
        return match is_same_file(target, Path::new(&names[0])) {
            true => Err(Failure::new(format!("--save would overwrite the problem {}", names[0]))),
            false => Ok(vec![target.to_owned()]),
        };
    }
    std::fs::create_dir_all(target).map_err(|error| {
        format!("for several problems --save takes a folder, but {}: {error}", target.display())
    })?;
    let mut taken = BTreeSet::new();
    let path = |name: &String| {
        let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
        let (mut file, mut copy) = (format!("{stem}.json"), 1);
        while !taken.insert(file.clone()) {
            copy += 1;
            file = format!("{stem}-{copy}.json");
        }
        target.join(file)
    };
    Ok(names.iter().map(path).collect())
}
