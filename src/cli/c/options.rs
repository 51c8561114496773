//! The arguments that the subcommands for C share.

use std::convert::Infallible;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::c::{Function, Integers, Output, Preprocessing, Question, Settings, read_program};
use crate::cli::Failure;

/// A file, and the name of a function in it.
#[derive(Clone)]
pub struct Target {
    file: PathBuf,
    function: Option<String>,
}

impl FromStr for Target {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        Ok(match text.rsplit_once(':').filter(|(_, name)| is_name(name)) {
            Some((file, name)) => Self { file: file.into(), function: Some(name.into()) },
            None => Self { file: text.into(), function: None },
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.file.display())?;
        self.function.iter().try_for_each(|name| write!(out, ":{name}"))
    }
}

impl Target {
    pub fn path(&self) -> &Path {
        &self.file
    }

    pub fn read(&self, default_name: Option<&str>) -> Result<Function, Failure> {
        let unnamed = || Failure::new(format!("name the function, as in {self}:main"));
        let name = self.function.as_deref().or(default_name).ok_or_else(unnamed)?;
        Ok(Function { source: read_program(self.path())?, name: name.into() })
    }

    pub fn compared_with(&self, other: &Target) -> Result<Question, Failure> {
        let left = self.read(other.function.as_deref())?;
        let right = other.read(Some(&left.name))?;
        Ok(Question::Equivalence(left, right))
    }
}

#[derive(clap::Args)]
pub struct MeaningFlags {
    /// A condition on the inputs, in C, with the first function's names and its file's functions,
    /// size(a), forall(i, first, last, e) and exists(...)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pre: Option<String>,
    /// The constant result of a function; repeat the flag or separate by commas
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = parse_stub)]
    stub: Vec<(String, i64)>,
    /// A function without a body that may be any function of its arguments
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pure: Vec<String>,
    /// What integers mean
    #[arg(long, value_enum, default_value_t)]
    ints: Integers,
    /// Let pointer parameters overlap
    #[arg(long)]
    aliasing: bool,
    /// Define a macro, as for a compiler
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    defined: Vec<String>,
    /// Undefine a macro
    #[arg(short = 'U', value_name = "NAME")]
    undefined: Vec<String>,
    /// Look for headers in this folder too
    #[arg(short = 'I', value_name = "DIR")]
    folders: Vec<String>,
}

impl MeaningFlags {
    pub fn settings(&self) -> Settings {
        Settings {
            integers: self.ints,
            aliasing: self.aliasing,
            precondition: self.pre.clone().filter(|text| !text.trim().is_empty()),
            stubs: self.stub.iter().cloned().collect(),
            preprocessing: Preprocessing {
                defined: self.defined.clone(),
                undefined: self.undefined.clone(),
                folders: self.folders.clone(),
                ..Preprocessing::default()
            },
            pure: self.pure.iter().map(|name| name.trim().into()).collect(),
            ..Settings::default()
        }
    }
}

#[derive(clap::Args)]
pub struct ComparisonFlags {
    /// Count only the inputs on which the first function has no error
    #[arg(long)]
    refines: bool,
    /// What is compared of standard output [default: exact for main or --compare output, otherwise ignore]
    #[arg(long, value_enum)]
    output: Option<Output>,
    /// Compare only these: result, sign(result), an array or global, string(a), output
    #[arg(long, value_name = "ITEM", value_delimiter = ',')]
    compare: Vec<String>,
}

impl ComparisonFlags {
    pub fn added_to(&self, settings: Settings) -> Settings {
        Settings {
            refines: self.refines,
            output: self.output,
            compared: self.compare.clone(),
            ..settings
        }
    }
}

fn parse_stub(text: &str) -> Result<(String, i64), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in getchar=0")?;
    Ok((name.trim().into(), value.trim().parse().map_err(|_| "the value must be an integer")?))
}
