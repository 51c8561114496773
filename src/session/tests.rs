use super::*;
use crate::command;
use crate::prover;
use crate::smt::Deadline;
use crate::smt::Smt;
use crate::syntax::Source;

pub fn smt() -> Smt {
    Smt::new(Deadline::never())
}

pub fn open(text: &str) -> Session {
    prover::start(statement(text), &smt()).unwrap()
}

fn statement(text: &str) -> Statement {
    Statement::new(Source::new("test.ctrs", text), None)
}

pub fn run(session: &mut Session, script: &str) -> Result<String, command::Error> {
    let smt = smt();
    let mut execute = |line| command::execute(session, command::parse(line)?, &smt);
    script.lines().try_fold(String::new(), |_, line| Ok(execute(line)?.text))
}

pub fn factorial() -> Session {
    open(library::PROBLEMS[0].text)
}

fn reload(json: &str) -> Result<Session, Error> {
    prover::load(&Source::new("saved.json", json), &smt())
}

fn commands(session: &Session) -> Vec<&str> {
    session.path().into_iter().skip(1).map(|id| session.command(id)).collect()
}

#[test]
fn a_step_after_undo_keeps_both_branches() {
    let mut session = factorial();
    run(&mut session, "simplify r\nundo\ncase n > 5").unwrap();
    assert_eq!((session.children(0), session.current()), (&[1, 2][..], 2));
    run(&mut session, "undo\nredo").unwrap();
    assert_eq!(session.current(), 2);
    run(&mut session, "visit 1\nundo\nredo").unwrap();
    assert_eq!(session.current(), 1);
}

#[test]
fn a_step_taken_again_is_the_same_node() {
    let mut session = factorial();
    run(&mut session, "simplify r\nundo\nsimplify r").unwrap();
    assert_eq!((session.nodes().len(), session.current()), (2, 1));
}

#[test]
fn undo_takes_back_a_command_or_one_of_its_steps() {
    let mut session = factorial();
    run(&mut session, "case n > 5\nsimplify all").unwrap();
    let end = session.current();
    assert!(end > 2);
    for (command, expected) in [("undo", 1), ("redo", end), ("undo step", end - 1), ("undo all", 0)]
    {
        run(&mut session, command).unwrap();
        assert_eq!(session.current(), expected, "{command}");
    }
    assert!(run(&mut session, "undo").is_err());
}

#[test]
fn a_clone_does_not_see_later_steps() {
    let mut session = factorial();
    let earlier = session.clone();
    run(&mut session, "simplify r").unwrap();
    assert_eq!((earlier.nodes().len(), earlier.children(0).len()), (1, 0));
}

#[test]
fn saving_keeps_the_tree_the_place_and_the_attachments() {
    let mut statement = statement(library::PROBLEMS[0].text);
    statement.goal = Some("factrec(k) -><- factiter(k)".into());
    statement.attachments.push(Source::new("a.c", "int f();"));
    statement.notes.push("Integers are unbounded.".into());
    let mut session = prover::start(statement, &smt()).unwrap();
    run(&mut session, "simplify all\nundo\nexpand l\nsimplify all\nundo\ngoal 2").unwrap();
    let loaded = reload(&session.to_json()).unwrap();
    assert_eq!(loaded.to_json(), session.to_json());
    assert_eq!((loaded.current(), loaded.selected()), (session.current(), 1));
    assert!(loaded.nodes().zip(session.nodes()).all(|(a, b)| a.step == b.step));
}

#[test]
fn saving_keeps_a_failed_search() {
    let mut session = factorial();
    run(&mut session, "expand l\nsimplify all").unwrap();
    let taken = |id: NodeId| vec![session.node(id).step.clone().unwrap()];
    let ending =
        Some(Ending { reason: "diverges".into(), divergence: vec!["a".into(), "b".into()] });
    let nodes = vec![
        SearchNode { parent: None, label: "first".into(), steps: taken(1), ending: None },
        SearchNode {
            parent: Some(0),
            label: "second".into(),
            steps: taken(2),
            ending: ending.clone(),
        },
    ];
    let tree = SearchTree { nodes, most_promising: Some(1) };
    session.record_search(FailedSearch {
        origin: 0,
        reason: "stuck".into(),
        counterexample: None,
        tree,
    });
    let loaded = reload(&session.to_json()).unwrap();
    let tree = &loaded.search().unwrap().tree;
    assert_eq!((tree.most_promising, &tree.nodes[1].ending), (Some(1), &ending));
    assert_eq!(tree.nodes[1].steps, [session.node(2).step.clone().unwrap()]);
}

#[test]
fn a_history_of_ten_thousand_steps_saves_and_loads() {
    let mut session = open("RULES f(x) -> x ; QUERY equivalence f(x) -><- x");
    let round = "postulate x -><- x\ndelete\n";
    run(&mut session, &(round.repeat(5000) + "simplify l\ndelete")).unwrap();
    let loaded = reload(&session.to_json()).unwrap();
    assert_eq!((loaded.nodes().len(), loaded.verdict()), (10_003, Verdict::Yes));
}

#[test]
fn an_edited_problem_keeps_the_steps_that_still_apply() {
    let text = "RULES f(x) -> g(x) ; g(x) -> h(x) ; h(x) -> x ; QUERY equivalence f(x) -><- x";
    let mut session = open(text);
    run(&mut session, "simplify l\nsimplify l\nsimplify l\ndelete").unwrap();

    let harmless = text.replace("g(x) -> h(x)", "g(y) -> h(y) [y = y]");
    let (new, rejected) = prover::reapply(&session, statement(&harmless), &smt()).unwrap();
    assert!(rejected.is_none() && new.verdict() == Verdict::Yes);

    let broken = text.replace("h(x) -> x", "h(x) -> 0");
    let (new, rejected) = prover::reapply(&session, statement(&broken), &smt()).unwrap();
    assert_eq!(rejected.map(|step| (step.node, step.command)), Some((4, "delete".into())));
    assert_eq!(commands(&new).last(), Some(&"simplify l by h(x) -> 0"));
}

#[test]
fn every_file_in_the_problems_folder_is_built_in_with_a_title() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/problems")).unwrap();
    let names = folder.filter_map(|entry| entry.unwrap().file_name().into_string().ok());
    for name in names.filter(|name| name.ends_with(".ctrs")) {
        let built_in = library::PROBLEMS.iter().find(|problem| problem.source().name == name);
        assert!(built_in.is_some_and(|problem| problem.title().contains(' ')), "{name}");
    }
}

/// How often a seeded test repeats; `REWIND_FUZZ_SCALE` multiplies it.
pub fn rounds(usual: u64) -> u64 {
    usual * std::env::var("REWIND_FUZZ_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// `text` with a few of its words dropped, repeated, swapped or replaced by awkward ones.
pub fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    const AWKWARD: [&str; 20] = [
        "0",
        "-1",
        "99999999999999999999",
        "(",
        ")",
        "[",
        "]",
        "\"",
        "`",
        ";",
        ":=",
        "≈",
        "\u{1b}",
        "with",
        "by",
        "l.9",
        "r",
        "->",
        "null",
        "é",
    ];
    let mut words: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    for _ in 0..random.usize(1..=2) {
        if words.is_empty() {
            break;
        }
        let (here, there) = (random.usize(..words.len()), random.usize(..words.len()));
        match random.u8(..5) {
            0 => drop(words.remove(here)),
            1 => words.insert(here, words[there]),
            2 => words.swap(here, there),
            3 => words.truncate(here + 1),
            _ => words[here] = AWKWARD[random.usize(..AWKWARD.len())],
        }
    }
    words.concat()
}

#[test]
fn no_mutation_of_a_disproof_loads_as_a_proof_or_panics() {
    let original: serde_json::Value =
        serde_json::from_str(include_str!("../../sessions/factorial-wrong.json")).unwrap();
    let mut pointers = Vec::new();
    leaves(&original, "", &mut pointers);
    pointers.retain(|pointer| !pointer.starts_with("/problem"));
    let (mut random, smt, mut refused) = (fastrand::Rng::with_seed(1), smt(), 0);
    for _ in 0..rounds(200) {
        let mut file = original.clone();
        let leaf = file.pointer_mut(&pointers[random.usize(..pointers.len())]).unwrap();
        *leaf = match leaf.as_str() {
            Some(text) => mutated(text, &mut random).into(),
            None => [0, 1, 2, 7, u64::MAX][random.usize(..5)].into(),
        };
        let text = if random.u8(..5) == 0 {
            mutated(&file.to_string(), &mut random)
        } else {
            file.to_string()
        };
        match prover::load(&Source::new("saved.json", &*text), &smt) {
            Ok(session) => assert_ne!(session.verdict(), Verdict::Yes, "{text}"),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 50);
}

fn leaves(value: &serde_json::Value, pointer: &str, found: &mut Vec<String>) {
    match value {
        serde_json::Value::Object(fields) => {
            fields
                .iter()
                .for_each(|(key, inner)| leaves(inner, &format!("{pointer}/{key}"), found));
        }
        serde_json::Value::Array(items) => {
            (0..).zip(items).for_each(|(i, inner)| leaves(inner, &format!("{pointer}/{i}"), found));
        }
        _ => found.push(pointer.into()),
    }
}

#[test]
fn a_test_that_contradicts_a_proof_overrules_it() {
    let honest = open("RULES f(x) -> x ; QUERY equivalence f(x) -><- x");
    let with_tests = |tested: Tested| {
        let mut session =
            Session::new(honest.statement().clone(), honest.state().clone(), vec![tested]);
        run(&mut session, "simplify\ndelete").unwrap();
        (session.verdict(), session.reason(), command::show::goals(&session))
    };
    assert_eq!(with_tests(Tested::default()).0, Verdict::Yes);
    let (left, right) = (crate::term::Term::int(0), crate::term::Term::int(1));
    let difference = Some(crate::system::Difference { inputs: Default::default(), left, right });
    let (verdict, reason, shown) = with_tests(Tested { difference, ..Tested::default() });
    assert!(verdict == Verdict::Maybe && reason.contains("a bug in rewind"), "{reason}");
    assert!(!shown.contains("PROVED"), "{shown}");
    assert_eq!(with_tests(Tested { was_cut_short: true, ..Tested::default() }).0, Verdict::Maybe);
}
