//! What each command does, and the side conditions of each rule.

use itertools::Itertools;

use super::Error;

pub struct Manual {
    pub name: &'static str,
    pub usage: &'static str,
    /// One short line.
    pub summary: &'static str,
    /// Sentences without line breaks.
    pub details: &'static str,
    /// What the kernel checks. Only rules of the calculus have any.
    pub conditions: &'static [&'static str],
}

impl Manual {
    pub fn is_rule(&self) -> bool {
        !self.conditions.is_empty()
    }
}

const fn plain(
    name: &'static str,
    usage: &'static str,
    summary: &'static str,
    details: &'static str,
) -> Manual {
    Manual { name, usage, summary, details, conditions: &[] }
}

pub const COMMANDS: &[Manual] = &[
    Manual {
        name: "simplify",
        usage: "simplify [POS] [by RULE] [with x := TERM, ...] | simplify all",
        summary: "Rewrite with a rule, a hypothesis or a calculation",
        details: "Simplification. What you leave out is chosen for you. RULE is a rule written out, \
            its name, or a number from `show rules` such as R3, H1 or `T1 reversed`. `with` gives \
            terms for the rule's fresh variables. A lemma's condition with calls becomes a goal. \
            `simplify all` goes on as long as it can.",
        conditions: &[
            "The subterm is an instance of the rule's left side, up to calculation.",
            "The variables of the guard, and the fresh ones, stand for values.",
            "The constraint implies the guard, for some values of any new variables.",
            "A hypothesis terminates with R, or is used on a call that takes fewer steps.",
        ],
    },
    Manual {
        name: "expand",
        usage: "expand POS [with hypothesis | without hypothesis]",
        summary: "Split on the rules for a call, and assume the goal for smaller cases",
        details: "Expansion. The goal is replaced by one for each rule that may apply at POS. It \
            joins H, unless you say otherwise, and may then rewrite the cases that are smaller.",
        conditions: &[
            "The subterm is basic: a defined symbol applied to constructor terms.",
            "R is quasi-reductive, so the cases cover every instance.",
            "With a hypothesis, R and H together still terminate, or every call evaluates to a result.",
        ],
    },
    Manual {
        name: "delete",
        usage: "delete",
        summary: "Remove a goal that is trivially true",
        details: "Deletion.",
        conditions: &["The sides are the same term, or the constraint is unsatisfiable."],
    },
    Manual {
        name: "eq-delete",
        usage: "eq-delete",
        summary: "Add to the constraint that the sides' values differ",
        details: "EQ-deletion. If the values cannot differ, `delete` then removes the goal.",
        conditions: &["The sides differ only in subterms that stand for values."],
    },
    Manual {
        name: "constructor",
        usage: "constructor",
        summary: "Compare the arguments of a common constructor",
        details: "Constructor. The goal is replaced by one for each argument.",
        conditions: &["Both sides start with the same constructor."],
    },
    Manual {
        name: "postulate",
        usage: "postulate EQUATION [; EQUATION ...]",
        summary: "Add goals, to use them as hypotheses later",
        details: "Postulate. The new goals come first, and the flag becomes INCOMPLETE.",
        conditions: &["The equations are well sorted."],
    },
    Manual {
        name: "generalize",
        usage: "generalize [EQUATION [with x := TERM, ...]]",
        summary: "Replace the goal by a more general one",
        details: "Generalization. The flag becomes INCOMPLETE. Without an equation, the values that \
            initialise variables are forgotten. `with` says what new variables stand for.",
        conditions: &["Every instance of the goal is an instance of the new equation."],
    },
    Manual {
        name: "disprove",
        usage: "disprove [with x := VALUE, ...] [refuting N with x := VALUE, ...]",
        summary: "End the proof with a counterexample",
        details: "Disprove. Values that you leave out are searched for. `refuting` gives inputs for \
            goal N of the problem itself, which a NO needs. Inside a lemma, only the lemma is given up.",
        conditions: &[
            "The flag is COMPLETE.",
            "The values satisfy the constraint.",
            "On them the sides evaluate to different constructor terms.",
        ],
    },
    Manual {
        name: "completeness",
        usage: "completeness",
        summary: "Make the flag COMPLETE again",
        details: "Completeness. Use it once the postulated goals are proved.",
        conditions: &["Every goal was already there when the flag was last COMPLETE."],
    },
    Manual {
        name: "case",
        usage: "case CONSTRAINT | case VARIABLE",
        summary: "Split on a constraint, or on a variable's constructors",
        details: "Case. A constraint gives one goal where it holds and one where it does not.",
        conditions: &[
            "The constraint is about variables of the goal that stand for values, or the \
             variable's sort is Bool or has no values.",
        ],
    },
    Manual {
        name: "alter",
        usage: "alter CONSTRAINT | alter EQUATION",
        summary: "Restate the goal without changing its meaning",
        details: "Alter. The flag stays as it is.",
        conditions: &["The old and the new goal have the same instances."],
    },
    Manual {
        name: "calculate",
        usage: "calculate POS [to TERM]",
        summary: "Replace a calculation by an equal one, or name it",
        details: "Simplification by a calculation. A new variable as TERM is defined in the constraint.",
        conditions: &[
            "The subterm and TERM stand for values.",
            "The constraint implies that they are equal, or TERM is a new variable.",
        ],
    },
    Manual {
        name: "assume",
        usage: "assume termination | quasi-reductivity | inhabited-sorts | confluence",
        summary: "Take a property of the rules on trust",
        details: "The assumption shows in the state, and a proof that rests on it gets MAYBE. \
            Assumed termination covers the hypotheses too.",
        conditions: &["The property is not yet proved or assumed."],
    },
    Manual {
        name: "lemma",
        usage: "lemma [EQUATION [; EQUATION ...]]",
        summary: "Prove equations on their own, then use them as theorems",
        details: "Lemma. The proof so far waits, and a new one starts with an empty H. Goals equal \
            to the lemma are closed with it. Without an equation, the lemma is the selected goal.",
        conditions: &["The equations are well sorted."],
    },
    Manual {
        name: "adopt",
        usage: "adopt THEOREM",
        summary: "Add a theorem to H",
        details: "Adopt. THEOREM is written as a rule, or as T1 or `T1 reversed`.",
        conditions: &[
            "The rule is one direction of a theorem.",
            "R and H together still terminate.",
        ],
    },
    Manual {
        name: "summarize",
        usage: "summarize [CALL [requires CONSTRAINT] gives PATTERN [[CONSTRAINT]] ... ; ...]",
        summary: "Record calling conditions and result conditions",
        details: "Summaries, as in `summarize sum(x) requires x >= 0 gives return(r) [r >= 0]`. They \
            replace the earlier ones. Without arguments they are searched for.",
        conditions: &[
            "A call that meets its condition makes only calls that meet theirs.",
            "Such a call never gets stuck, and gives one of the listed results if it ends.",
        ],
    },
    Manual {
        name: "restrict",
        usage: "restrict",
        summary: "Limit the rules to the calls that the goals lead to",
        details: "Restriction, for rules that end or cover all cases only from the goals. Without \
            summaries, it first searches for some.",
        conditions: &[
            "There is no hypothesis, lemma or induction yet.",
            "Evaluation from the goals makes only calls that meet their calling conditions.",
            "The restricted rules are terminating, quasi-reductive and confluent.",
        ],
    },
    Manual {
        name: "measure",
        usage: "measure CALL = TERM [; CALL = TERM ...]",
        summary: "Show that the rules terminate, by a number that falls",
        details: "Measure, as in `measure f(x, y) = y - x`. TERM is arithmetic on the arguments, or one \
            argument that is data. Cycles that it leaves are searched as before.",
        conditions: &["Every cycle of calls has an argument that it ends."],
    },
    Manual {
        name: "totalize",
        usage: "totalize",
        summary: "Give the missing cases of functions unknown results",
        details: "Totalization, for partial functions. It adds goals that say that no missing case is \
            reached. A command that needs total functions takes this step by itself.",
        conditions: &[
            "There is no hypothesis or open lemma yet.",
            "No function that may reach a missing case is passed as an argument.",
            "The completed rules are terminating.",
        ],
    },
    Manual {
        name: "partial",
        usage: "partial",
        summary: "Ask only for equal results wherever both sides end",
        details: "For rules that are not proved to terminate. Every goal and lemma then speaks only of \
            the instances on which its calls end, and so does the YES. Hypotheses serve for calls that \
            take fewer steps, mostly by `deduce`. An exercise must list this command to allow it.",
        conditions: &[
            "It is the first step.",
            "A rule applies to every call on constructor terms.",
        ],
    },
    Manual {
        name: "extend",
        usage: "extend CALL, …",
        summary: "Add functions of the problem to the rules, at these sorts",
        details: "Extension. The rules hold a polymorphic function only at the sorts that the goals lead \
            to. A command that mentions it at others takes this step by itself.",
        conditions: &["The larger rules have every property that is proved of the present ones."],
    },
    Manual {
        name: "define",
        usage: "define RULE; RULE; ...",
        summary: "Add new functions, for lemmas to speak of",
        details: "Define, as in `define f(nil) -> 0; f(cons(x, xs)) -> 1 + f(xs)`. The sorts are inferred, \
            unless an item such as `f : List(Int) => Int` gives them. A new function has one sort only.",
        conditions: &[
            "Each rule is for a new function, and matches on constructors.",
            "The larger rules have every property that is proved of the present ones.",
        ],
    },
    Manual {
        name: "abstract",
        usage: "abstract POS",
        summary: "Replace a call by what its summary says of the result",
        details: "Abstract. A call without a summary becomes a new variable. The flag becomes INCOMPLETE.",
        conditions: &["The call is basic.", "The constraint implies its calling condition."],
    },
    Manual {
        name: "induct",
        usage: "induct POS [POS ...] | induct [on] VARIABLE, ...",
        summary: "Start an induction on the steps that calls take, or on data",
        details: "Induct. The goal joins H without being expanded, and may be used for calls that \
            evaluate in fewer steps, or for parts of the data once `case` has split it. A variable \
            named l or r needs `on`.",
        conditions: &[
            "The positions hold calls, none inside another.",
            "Every call evaluates to a result.",
            "The variables are distinct, and their sorts have constructors.",
        ],
    },
    Manual {
        name: "name",
        usage: "name POS [as VARIABLE]",
        summary: "Give a call's result a name in the constraint",
        details: "Name. The variable replaces the call in both sides.",
        conditions: &[
            "The subterm is a call, and the variable is new.",
            "Every call evaluates to a result.",
        ],
    },
    Manual {
        name: "deduce",
        usage: "deduce [directly] [unfolding CALL, ...] [using FACT [with x := TERM, ...] ; ...]",
        summary: "Close a goal from unfoldings, theorems and hypotheses",
        details: "Deduce. FACT is an equation, or a number such as T1 or H1. Without arguments, the \
            calls and facts are searched for.",
        conditions: &[
            "Each fact is a theorem, or a hypothesis on calls that take fewer steps.",
            "The constraint, the facts, the unfoldings and the summaries imply that the sides are equal.",
        ],
    },
    plain(
        "close",
        "close",
        "Finish a goal that needs no further induction",
        "It takes EQ-deletion and Deletion, after rewriting with rules, lemmas and hypotheses if that \
        is needed. Where a lemma or hypothesis fits only by reasoning, it splits into cases or deduces.",
    ),
    plain(
        "suggest",
        "suggest",
        "List tested lemmas for the selected goal, best first",
        "It shows where an induction gets stuck. Lemmas are ranked by what they would close, and \
        marked proved if auto finds their proof at once, open, or false.",
    ),
    plain(
        "auto",
        "auto [goal | step] [paper] [SECONDS]",
        "Search for a proof or a counterexample",
        "It works on all goals, on the selected one, or makes the next move of its proof. `paper` keeps to the strategy \
         of Fuhs, Kop and Nishida. After a failure, `show search` tells what was tried.",
    ),
    plain(
        "invariant",
        "invariant [[LINE [, LINE]:] C-EXPRESSION [; ...]]",
        "Prove a goal about C from invariants of its loops",
        "A line names a loop, and two lines name one of each side. The expression may use left.x and \
        right.x, old(x) for an input, size(a), forall(i, lo, hi, e) and exists. A failure gives the path \
        and values. Without arguments, it lists the loops.",
    ),
    plain(
        "hint",
        "hint [N]",
        "Suggest a next step",
        "In an exercise, this gives the teacher's hint N.",
    ),
    plain(
        "goal",
        "goal N",
        "Select the goal that commands work on",
        "For a single command, put the number in front, as in `2: delete`.",
    ),
    plain(
        "undo",
        "undo [N | all | step]",
        "Take back the last command",
        "`undo step` takes back one step of a command that took several. Nothing is lost: another \
         step starts a new branch.",
    ),
    plain("redo", "redo [N | all | step]", "Repeat what was undone", ""),
    plain("visit", "visit N", "Go to the state after step N", "Step 0 is the start."),
    plain(
        "show",
        "show [goals | rules | history | search | problem]",
        "Print a part of the session",
        "",
    ),
    plain(
        "why",
        "why [N]",
        "Tell why a step was allowed",
        "Without a number, this is the last step.",
    ),
    plain("eval", "eval TERM", "Evaluate a ground term", ""),
    plain("save", "save PATH", "Write the session with its whole history", ""),
    plain("help", "help [COMMAND]", "List the commands, or explain one", ""),
    plain("quit", "quit", "Leave", ""),
];

const OTHER_SPELLINGS: [(&str, &str); 6] = [
    ("eqdelete", "eq-delete"),
    ("generalise", "generalize"),
    ("summarise", "summarize"),
    ("exit", "quit"),
    ("q", "quit"),
    ("?", "help"),
];

/// The entry for a command's first word.
pub fn manual(word: &str) -> Result<&'static Manual, Error> {
    let lower = word.to_lowercase();
    let spelling = OTHER_SPELLINGS.iter().find(|(other, _)| *other == lower);
    let name = spelling.map_or(lower.as_str(), |(_, name)| name);
    COMMANDS.iter().find(|entry| entry.name == name).ok_or_else(|| {
        Error::Usage(match nearest(name, COMMANDS.iter().map(|entry| entry.name)) {
            Some(name) => format!("unknown command `{word}`; did you mean `{name}`?"),
            None => format!("unknown command `{word}`; `help` lists the commands"),
        })
    })
}

/// The name that `word` is a likely misspelling of.
pub fn nearest<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let scored = names.map(|name| (strsim::jaro_winkler(word, name), name));
    let likely = scored.filter(|(likeness, _)| *likeness > 0.8);
    likely.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

pub fn help(topic: Option<&str>) -> Result<String, Error> {
    let Some(topic) = topic else {
        let line = |entry: &Manual| format!("  {:<13}{}", entry.name, entry.summary);
        let list =
            |is_rule| COMMANDS.iter().filter(|e| e.is_rule() == is_rule).map(line).join("\n");
        return Ok(format!(
            "Rules\n{}\nOther commands\n{}\n\
             Positions are l, r, l.2.1; equations are written as in files. `help COMMAND` says more.",
            list(true),
            list(false)
        ));
    };
    let entry = manual(topic)?;
    let mut text =
        format!("{}\n{}. {}", entry.usage, entry.summary, entry.details).trim_end().to_owned();
    if entry.is_rule() {
        text += &format!("\nSide conditions:\n{}", bullets(entry.conditions));
    }
    Ok(text)
}

pub(super) fn bullets(lines: &[impl AsRef<str>]) -> String {
    lines.iter().map(|line| format!("  - {}", line.as_ref())).join("\n")
}
