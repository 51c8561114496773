use super::*;
use crate::prover;
use crate::session::Verdict;
use crate::session::tests::{factorial, mutated, open, rounds, run, smt};

const SUM: &str = "RULES sum(n) -> 0 [n <= 0] ; sum(n) -> n + sum(n - 1) [n > 0] ;
    QUERY equivalence 2 * sum(n) -><- n * (n + 1) [n >= 0]";

#[test]
fn a_refusal_names_the_condition_a_witness_and_what_to_try() {
    let mut session = factorial();
    let message = run(&mut session, "simplify l by R5").unwrap_err().to_string();
    assert_eq!(
        message,
        "the constraint must imply the rule's guard, but n > 1 is false for n = 1\n\
         Use `expand` or `case` to split the goal on the guard."
    );
    assert_eq!(session.nodes().len(), 1);
}

#[test]
fn a_job_that_ends_after_an_undo_becomes_a_branch() {
    let mut session = factorial();
    run(&mut session, "simplify r").unwrap();
    let Ok(Begun::Job(job)) = begin(&mut session, parse("expand l").unwrap()) else {
        panic!("expansion is a job");
    };
    let worker = std::thread::spawn(move || job.run(&smt(), &|_| ()));
    run(&mut session, "undo").unwrap();
    worker.join().unwrap().unwrap().commit(&mut session);
    assert_eq!((session.current(), session.children(1)), (0, &[2][..]));
}

#[test]
fn auto_works_on_one_move_one_goal_or_all() {
    let mut session = factorial();
    run(&mut session, "auto step").unwrap();
    assert!(session.current() > 0 && session.verdict() == Verdict::Maybe);
    run(&mut session, "undo\ncase n = 1\nauto goal").unwrap();
    assert_eq!(session.state().goals().len(), 1);
    run(&mut session, "auto --strategy paper").unwrap();
    assert_eq!((session.verdict(), &*session.node(session.current()).via), (Verdict::Yes, "auto"));
}

#[test]
fn short_forms_are_completed_to_steps_that_replay() {
    let scripts = [
        "induct l.2\nexpand l.2 without hypothesis\ndeduce\ndeduce",
        "lemma\nexpand l.2\nclose\nauto goal",
        "summarize\nabstract l.2\nundo\nname l.2\nundo\ncalculate r\nundo all\nauto",
        "lemma 2 * sum(k) -><- k * (k + 1) [k >= 0]\nauto goal\nadopt T1\nsimplify l by H1\nclose",
    ];
    for script in scripts {
        let mut session = open(SUM);
        run(&mut session, script).unwrap_or_else(|error| panic!("{script}: {error}"));
        let saved = crate::syntax::Source::new("saved.json", session.to_json());
        assert_eq!(prover::load(&saved, &smt()).unwrap().verdict(), Verdict::Yes, "{script}");
    }
}

#[test]
fn restrict_finds_its_summaries() {
    let mut session = open(
        "RULES f(n) -> 0 [n = 0] ; f(n) -> f(n - 1) [n # 0] ; QUERY equivalence f(n) -><- 0 [n >= 0]",
    );
    run(&mut session, "restrict\nauto").unwrap();
    let saved = crate::syntax::Source::new("saved.json", session.to_json());
    assert_eq!(prover::load(&saved, &smt()).unwrap().verdict(), Verdict::Yes);
}

#[test]
fn given_values_disprove_the_goal_only_if_the_sides_differ() {
    let mut session = open("RULES f(x) -> x * x ; QUERY equivalence f(x) -><- x");
    let refusal = run(&mut session, "disprove with x := 1").unwrap_err();
    assert_eq!(refusal.to_string(), "both sides give 1 on these values");
    run(&mut session, "disprove with x := 7").unwrap();
    assert!(show::goals(&session).contains("f(7) gives 49"));
}

#[test]
fn why_gives_the_match_and_the_implied_guard() {
    let mut session = factorial();
    let text = run(&mut session, "simplify r\nsimplify r\nwhy").unwrap();
    assert!(text.contains("matches the left side of rule R2 with i = 1, x = n, z = 1"), "{text}");
    assert!(text.contains("n >= 1 implies 1 <= n"), "{text}");
}

#[test]
fn completion_follows_the_command_and_the_goal() {
    let session = factorial();
    let cases: [(&str, usize, &[&str]); 6] = [
        ("e", 0, &["expand", "eq-delete", "extend", "eval"]),
        ("1: exp", 3, &["expand"]),
        ("expand ", 7, &["l", "r"]),
        ("assume q", 7, &["quasi-reductivity"]),
        ("postulate x ≈ mul(n, fa", 23, &["factiter", "factrec"]),
        ("save fa", 5, &[]),
    ];
    for (line, start, words) in cases {
        let (found_start, found) = complete(&session, line);
        assert_eq!(
            (found_start, found),
            (start, words.iter().map(|w| w.to_string()).collect()),
            "{line}"
        );
    }
}

#[test]
fn every_command_has_help_and_is_in_the_manual() {
    for entry in COMMANDS {
        assert!(help(Some(entry.name)).unwrap().starts_with(entry.name));
        let page = include_str!("../../docs/reference/commands.md");
        assert!(page.contains(&format!("`{}", entry.name)), "{}", entry.name);
    }
}

#[test]
fn no_mutation_of_a_command_panics_or_spoils_the_session() {
    let script = include_str!("../../proofs/factorial-postulate.txt");
    let others = "deduce unfolding factrec(n) using T1 with n := 1\ninduct l r\nname l as k\ncase n > 2\n\
        summarize factrec(x) requires x > 0 gives return(r) [r > 0]\ndisprove with n := 2 refuting 1 with n := 2\n\
        simplify r by R1 with y := 1\ncalculate r.2 to 1\nalter [n > 0]\nadopt H1 reversed\nabstract l\n\
        lemma\nundo 2\nvisit 3\ngoal 2\nwhy 1\nshow history\nhelp expand\neval factrec(3)";
    let lines: Vec<&str> =
        script.lines().chain(others.lines()).filter(|l| !l.starts_with('#')).collect();
    let mut session = factorial();
    run(&mut session, script).unwrap();
    let (mut random, smt, proof_length) =
        (fastrand::Rng::with_seed(2), smt(), session.nodes().len());
    for _ in 0..rounds(1000) {
        let count = session.nodes().len();
        session.visit(random.usize(..count));
        let line = mutated(lines[random.usize(..lines.len())], &mut random);
        complete(&session, &line);
        let outcome = parse(&line).and_then(|command| execute(&mut session, command, &smt));
        assert!(!matches!(outcome, Err(Error::Halted(Halt::Crash(_)))), "{line}: {outcome:?}");
        assert_ne!(session.verdict(), Verdict::No, "{line}");
    }
    assert!(session.nodes().len() > proof_length);
    let saved = crate::syntax::Source::new("saved.json", session.to_json());
    assert_eq!(prover::load(&saved, &smt).unwrap().to_json(), saved.text);
}

/// The product falls, which no linear rank shows.
pub const SEESAW: &str = "RULES walk(x, y) -> 0 [x <= 1 \\/ y <= 1] ;
    walk(x, y) -> walk(2 * x, y div 3) [x > 1 /\\ y > 1 /\\ y mod 2 = 0] ;
    walk(x, y) -> walk(x div 3, 2 * y) [x > 1 /\\ y > 1 /\\ y mod 2 = 1] ;
    QUERY equivalence walk(a, b) -><- 0";
const REVERSE: &str = include_str!("../../problems/reverse-twice.ctrs");

fn words(session: &Session) -> Vec<&'static str> {
    let steps = session.path().into_iter().filter_map(|id| session.node(id).step.as_ref());
    steps.map(session::notation::command_word).collect()
}

fn reloaded(session: &Session) -> Session {
    prover::load(&crate::syntax::Source::new("saved.json", session.to_json()), &smt()).unwrap()
}

#[test]
fn a_measure_is_checked_saved_and_replayed() {
    let mut session = open(SEESAW);
    let refusal = |session: &mut Session, line| run(session, line).unwrap_err().to_string();
    assert!(refusal(&mut session, "measure walk(x, y) = abs(x)").contains("is not proved"));
    assert!(refusal(&mut session, "measure walk(x, y) = x > y").contains("no measure of"));
    run(&mut session, "measure walk(x, y) = x * y\nauto").unwrap();
    assert_eq!(reloaded(&session).verdict(), Verdict::Yes);
}

#[test]
fn automatic_proofs_use_the_rules_that_the_tutorial_teaches() {
    let names = ["factorial", "gauss", "fibonacci", "array-sum", "strlen", "reverse-twice"];
    for problem in session::library::PROBLEMS.iter().filter(|own| names.contains(&own.name)) {
        let mut session = open(problem.text);
        run(&mut session, "auto 600").unwrap();
        let words = words(&session);
        assert!(
            !words.contains(&"induct") && !words.contains(&"deduce"),
            "{}: {words:?}",
            problem.name
        );
        assert_eq!(reloaded(&session).verdict(), Verdict::Yes);
    }
}

#[test]
fn repeating_auto_step_reaches_the_proof_of_auto() {
    let (mut whole, mut stepwise, mut moves) = (open(REVERSE), open(REVERSE), 0);
    run(&mut whole, "auto 600").unwrap();
    while stepwise.state().is_open() {
        run(&mut stepwise, "auto step 600").unwrap();
        moves += 1;
    }
    assert!(moves > 10 && words(&whole) == words(&stepwise), "{moves}");
}

#[test]
fn auto_goes_on_with_the_hypothesis_of_a_proof_by_hand() {
    let mut session = open(REVERSE);
    run(&mut session, "expand l.1\nauto 600").unwrap();
    let steps = session
        .nodes()
        .filter_map(|node| Some((&session.node(node.parent?).state, node.step.as_ref()?)));
    assert!(
        steps
            .flat_map(|(state, step)| session::notation::facts_used(state, step))
            .any(|label| label == "H1")
    );
    assert_eq!(reloaded(&session).verdict(), Verdict::Yes);
}

#[test]
fn a_lemma_is_used_in_the_direction_that_helps_and_by_its_label() {
    let lemma =
        "lemma append(reverse(ys), reverse(xs)) -><- reverse(append(xs, ys))\nauto goal 600";
    for ending in ["simplify all\ndelete", "close", "simplify by T1\nundo\nclose"] {
        let mut session = open(REVERSE);
        run(&mut session, &format!("{lemma}\nexpand l.1\nclose")).unwrap();
        let last = session.state().theorems().len();
        run(&mut session, &ending.replace("T1", &format!("T{last}"))).unwrap();
        assert_eq!(session.verdict(), Verdict::Yes, "{ending}");
    }
}

#[test]
fn a_failed_deduction_shows_its_facts_and_suggest_names_the_lemma() {
    let mut session = open(REVERSE);
    let refusal = run(&mut session, "expand l.1\nclose\ndeduce").unwrap_err().to_string();
    assert!(
        refusal.contains("reverse(reverse(xs)) -><- xs, by H1") && refusal.contains("differ"),
        "{refusal}"
    );
    let advice = execute(&mut session, parse("suggest").unwrap(), &smt()).unwrap().text;
    assert!(
        advice.contains("1. reverse(append(") && advice.contains("(closes the goal; proved)"),
        "{advice}"
    );
}

#[test]
fn suggest_offers_the_rules_with_their_arguments_swapped() {
    let mut session = open(
        "DATA Nat = z | s(Nat) ;
        RULES plus(z, y) -> y ; plus(s(x), y) -> s(plus(x, y)) ;
          odd(z) -> false ; odd(s(z)) -> true ; odd(s(s(x))) -> odd(x) ;
        QUERY equivalence odd(s(plus(x, x))) -><- true",
    );
    let advice = execute(&mut session, parse("suggest").unwrap(), &smt()).unwrap().text;
    assert!(advice.contains("1. plus(x, s(x')) -><- s(plus(x, x'))"), "{advice}");
}

#[test]
fn close_takes_only_the_steps_that_an_exercise_allows() {
    let exercise = |allowed| {
        open(&format!(
            "RULES f(x) -> x + x ; EXERCISE allow {allowed} ; QUERY equivalence f(n) -><- 2 * n"
        ))
    };
    let refusal = run(&mut exercise("simplify delete"), "close").unwrap_err().to_string();
    assert!(refusal.contains("does not allow `eq-delete`"), "{refusal}");
    assert!(run(&mut exercise("eq-delete delete"), "close").is_err());
    run(&mut exercise("simplify eq-delete delete"), "close").unwrap();
}

#[test]
fn why_lists_only_what_was_checked() {
    let mut session = factorial();
    run(&mut session, "simplify r\nexpand l without hypothesis").unwrap();
    assert!(!why(&session, 1).contains("guard") && !why(&session, 2).contains("terminate"));
}

#[test]
fn definitions_and_inductions_on_data_are_saved_and_exported() {
    let mut session = open(include_str!("../../tests/cli/repl/leaves.ctrs"));
    run(&mut session, include_str!("../../tests/cli/repl/leaves.txt")).unwrap();
    let saved = crate::syntax::Source::new("saved.json", session.to_json());
    assert_eq!(prover::load(&saved, &smt()).unwrap().verdict(), Verdict::Yes);
    assert!(saved.text.contains("induct on l"), "{}", saved.text);
    assert!(saved.text.contains("define nodes : Tree(a) => Int; "), "{}", saved.text);
    let why = run(&mut session, "why 3").unwrap();
    assert!(why.contains("where l has fewer constructors"), "{why}");
}
