use super::*;
use crate::smt::Deadline;

#[test]
#[ignore]
fn scratch() {
    std::thread::Builder::new().stack_size(1<<28).spawn(|| {
    for file in std::env::var("FILES").unwrap().split_whitespace() {
        let smt = Smt::new(Deadline::after(Duration::from_secs(std::env::var("T").map_or(6, |t| t.parse().unwrap()))));
        let problem = crate::syntax::fixtures::problem(&std::fs::read_to_string(file).unwrap());
        let name = file.rsplit('/').next().unwrap();
        if let Ok(effort) = std::env::var("REFUTE") {
            use crate::strategy::refute::*;
            for goal in problem.goals() {
            let t = std::time::Instant::now();
            let mut r = test(&problem.system, goal, Effort::Quick, &smt);
            let q = t.elapsed();
            let mut how = "quick";
            if r.difference.is_none() && effort == "2" { how = "thorough"; r = test(&problem.system, goal, Effort::Thorough, &smt); }
            let text = format!("{name} {q:.1?} {:.0?} {how} n={} {:?} choice={} stuck={:?} endless={:?}", t.elapsed(), r.agreeing, r.difference.map(|d| d.inputs), r.needs_choice, r.stuck.map(|d| d.inputs), r.endless).replace(" choice=false","").replace(" stuck=None","").replace(" endless=None","");
            println!("{}", &text[..text.len().min(170)]);
            }
            continue;
        }
        let Ok(state) = ProofState::start(problem, None, &smt) else { continue };
        let mut attempt = Attempt::new(&state);
        if let Some(steps) = crate::strategy::summaries::restriction(&state, &smt).filter(|_| !state.properties().holds(crate::analysis::Property::Termination)) { for s in steps { attempt.apply(s, &smt).unwrap(); } }
        let t = std::time::Instant::now();
        let shallow = prove(&mut attempt, 0, Depth::Shallow, &smt);
        let q = t.elapsed();
        let ok = shallow || prove(&mut attempt, 0, Depth::Deep, &smt);
        println!("{name} {} shallow {q:.0?} total {:.0?} steps {}", if shallow {"SHALLOW"} else if ok {"DEEP"} else {"FAIL"}, t.elapsed(), attempt.steps.len());
        if std::env::var_os("V").is_some() { attempt.state.theorems().iter().for_each(|t| println!("      {}", t.equation)); }
    }}).unwrap().join().unwrap();
}
