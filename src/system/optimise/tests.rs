#[test]
#[ignore]
fn scratch() {
    let smt = crate::smt::Smt::new(crate::smt::Deadline::never());
    for f in std::env::var("FILES").unwrap().split_whitespace() {
        let t = std::time::Instant::now();
        match crate::syntax::read(&crate::syntax::Source::read(f.as_ref()).unwrap(), None, &smt) {
            Err(e) => println!("FAIL {e}"),
            Ok(r) => {
                println!("== {f} {:?} {} -> {} {:?}", t.elapsed(), r.problem.written.rules().len(), r.problem.system.rules().len(), r.warnings);
                r.problem.system.rules().iter().for_each(|r| println!("  {r}"));
            }
        }
    }
}
