use super::*;

/// The conflict is between rules for a constructor that goals about `heads` do not reach.
const PEEK: &str = "SIGNATURE heads : Coin ; tails : Coin ; peek : Coin => Int ;
    RULES peek(heads) -> 0 ; peek(tails) -> 1 ; peek(tails) -> 2 ;";

#[test]
fn neither_pruning_nor_restriction_hides_a_conflict() {
    let mut proof = start(PEEK, "peek(heads) -><- 1");
    assert!(proof.state.properties().holds(Property::Confluence));
    assert_eq!(proof.state.flag(), Flag::Incomplete);
    assert!(!proof.then(Proof::restrict).state.is_confluent());
}

#[test]
fn a_conflict_that_the_goals_do_not_reach_is_pruned() {
    let proof = start(&format!("{COIN} double(x) -> x + x ;"), "double(n) -><- 2 * n");
    assert!(proof.state.properties().holds(Property::Confluence) && !proof.state.is_confluent());
}

#[test]
fn a_lemma_starts_incomplete_without_confluence() {
    let mut proof = start(COIN, "toss(n) -><- 0");
    assert_eq!(proof.then(|p| p.lemma("toss(0) -><- 1")).state.flag(), Flag::Incomplete);
}

#[test]
fn only_assuming_confluence_sets_the_flag_and_only_for_the_opening_goals() {
    let mut proof = start(COIN, "toss(n) -><- 0");
    assert_eq!(proof.take(assume(Property::Termination)).state.flag(), Flag::Incomplete);
    proof.then(|p| p.postulate("0 -><- 1")).take(assume(Property::Confluence));
    assert_eq!(proof.state.flag(), Flag::Incomplete);
}

#[test]
fn assuming_confluence_keeps_the_goals_that_were_complete() {
    let mut proof = start(PEEK, "peek(heads) -><- 1");
    proof.then(|p| p.lemma("peek(heads) -><- 2")).take(expand("l"));
    proof.then(|p| p.postulate("0 -><- 0")).take(assume(Property::Confluence)).take(DELETE);
    assert_eq!(proof.take(Step::Completeness).state.flag(), Flag::Complete);
}
