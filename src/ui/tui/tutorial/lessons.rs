//! The texts of the lessons.

use super::{Lesson, Waypoint};

const fn stage(nudge: &'static str, pointer: &'static str, command: &'static str) -> Waypoint {
    Waypoint { nudge, pointer, command }
}

const DELETE_EQUAL: Waypoint = stage(
    "Compare the two sides of goal 1.",
    "They are the same term, so Deletion applies: `d`.",
    "delete",
);

const CLOSE: Waypoint = stage(
    "Only arithmetic is left in goal 1.",
    "EQ-deletion and then Deletion finish it; `c` does both.",
    "close",
);

const FINISH: Waypoint =
    stage("Goal 1 needs no further cases.", "Rewrite and close it with `c`.", "close");
const USE_HYPOTHESIS: Waypoint = stage(
    "Compare the call in goal 1 with the left side of H1.",
    "A hypothesis rewrites like any rule: `s`.",
    "simplify by H1",
);

const SIMPLIFY_MINIMUM: Waypoint = stage(
    "The constraint of goal 1 now decides between the rules for min.",
    "Simplify with `s`.",
    "simplify",
);

pub const LESSONS: &[Lesson] = &[
    Lesson {
        title: "Simplification and Deletion",
        problem: "\
RULES
  max(x, y) -> x [x >= y] ;
  max(x, y) -> y [x < y] ;
QUERY equivalence max(a, b) -><- a [a > b]
",
        text: "A goal s ≈ t [c] claims that s and t give the same result whenever the constraint c \
            holds. The proof is done when no goal is left.\n\
            Simplification, `s`, rewrites with a rule whose guard follows from the constraint. \
            Deletion, `d`, removes a goal whose sides are the same. Try them. `u` undoes a step, and \
            `H` gives a hint.",
        has_advice: false,
        stages: &[
            stage(
                "Which rule's guard follows from a > b?",
                "R1 rewrites max(a, b): press `s`.",
                "simplify",
            ),
            DELETE_EQUAL,
        ],
        moral: "Each key stands for a command, which is shown after you press it and which `:` lets \
            you type. `y` says why the last step was allowed.",
    },
    Lesson {
        title: "EQ-deletion",
        problem: "\
RULES
  double(x) -> x + x ;
QUERY equivalence double(n) -><- 2 * n
",
        text: "Sides can be equal without being the same term. If they differ only in numbers, \
            EQ-deletion, `=`, adds to the constraint that those numbers differ. If they never do, no \
            values satisfy the constraint, and Deletion removes such a goal as well.",
        has_advice: false,
        stages: &[
            stage("Get rid of the call first.", "Simplify with `s`.", "simplify"),
            stage("The sides are now both numbers.", "Apply EQ-deletion with `=`.", "eq-delete"),
            stage(
                "Can any n satisfy the constraint?",
                "None can, so Deletion applies: `d`.",
                "delete",
            ),
        ],
        moral: "The two steps go together so often that one key does both: `c` closes a goal.",
    },
    Lesson {
        title: "Expansion into cases",
        problem: "\
RULES
  max(x, y) -> x [x >= y] ;
  max(x, y) -> y [x < y] ;
  min(x, y) -> y [x >= y] ;
  min(x, y) -> x [x < y] ;
QUERY equivalence max(a, b) -><- a + b - min(a, b)
",
        text: "Here no rule applies, because nothing says whether a ≥ b. \
            Expansion, `e`, makes a goal for each rule that might apply to the highlighted call. `←` \
            and `→` move the highlight, and `Tab` jumps between calls.\n\
            Keys work on the goal marked ▸, which `↑` and `↓` choose.",
        has_advice: false,
        stages: &[
            stage(
                "Split on the two rules for max.",
                "With max(a, b) highlighted, press `e`.",
                "expand l without hypothesis",
            ),
            SIMPLIFY_MINIMUM,
            CLOSE,
            SIMPLIFY_MINIMUM,
            CLOSE,
        ],
        moral: "Expansion needs a basic call, whose arguments hold no other calls, and rules that \
            cover every case. rewind checks both.",
    },
    Lesson {
        title: "Expansion as induction",
        problem: "\
RULES
  append(nil, ys) -> ys ;
  append(cons(x, xs), ys) -> cons(x, append(xs, ys)) ;
QUERY equivalence append(xs, nil) -><- xs
",
        text: "Expansion also adds the goal to H, as a rule. That is the induction hypothesis: it may \
            rewrite the new goals, which are a step further on. This is sound as long as the rules \
            and hypotheses together terminate, and rewind proves that first.",
        has_advice: false,
        stages: &[
            stage("xs is either empty or not.", "Expand append(xs, nil) with `e`.", "expand l"),
            DELETE_EQUAL,
            USE_HYPOTHESIS,
            DELETE_EQUAL,
        ],
        moral: "That was a proof by induction, with no induction scheme to choose. `v` shows where \
            each goal came from and what closed it.",
    },
    Lesson {
        title: "Constructor",
        problem: "\
SIGNATURE pair : Int * Int => Pair ;
RULES
  half(x) -> x div 2 ;
QUERY equivalence pair(half(2 * n), m) -><- pair(n, m)
",
        text: "No rule rewrites pair: it is a constructor, so it only holds data. Two pairs are equal \
            exactly if their parts are. Constructor, `C`, replaces such a goal by one for each \
            argument.",
        has_advice: false,
        stages: &[
            stage("Both sides start with pair.", "Take them apart with `C`.", "constructor"),
            stage("Goal 1 still has a call.", "Simplify with `s`.", "simplify"),
            CLOSE,
            DELETE_EQUAL,
        ],
        moral: "Smaller goals make more useful hypotheses, so take constructors apart early.",
    },
    Lesson {
        title: "Disprove",
        problem: "\
RULES
  sum(x) -> 0 [x <= 0] ;
  sum(x) -> x + sum(x - 1) [x > 0] ;
QUERY equivalence sum(n) -><- n * n [n >= 0]
",
        text: "Not every claim is true. rewind tests each goal in the background, and marks a false \
            one with values that refute it. Disprove, `x`, then ends the proof. It needs the flag at \
            the top right to be complete, which says that the goals stand or fall with the original \
            claim.",
        has_advice: false,
        stages: &[stage(
            "Read the line under the goal.",
            "The goal is false: press `x`.",
            "disprove",
        )],
        moral: "A disproof comes with inputs that you can run. `X` shows how each side evaluates.",
    },
    Lesson {
        title: "Generalization",
        problem: "\
RULES
  count(x, a) -> a [x <= 0] ;
  count(x, a) -> count(x - 1, a + 1) [x > 0] ;
QUERY equivalence count(n, 0) -><- 0 + n [n >= 0]
",
        text: "Expanding this goal gives a hypothesis about count(n, 0), and then a goal about \
            count(n - 1, 1), which it does not match. Generalization replaces a goal by a stronger \
            one, with a stronger hypothesis. Press `g`, point at what is too special, and turn it into \
            a variable.",
        has_advice: false,
        stages: &[
            stage(
                "The claim holds for any start of the counter, not just 0.",
                "Press `g`, `Tab` to reach the 0, `v` to replace it everywhere, and `Enter`.",
                "generalize count(n, a) -><- a + n [n >= 0]",
            ),
            stage("Now the induction goes through.", "Expand the call with `e`.", "expand l"),
            CLOSE,
            USE_HYPOTHESIS,
            CLOSE,
        ],
        moral: "A generalization can be false where the goal is true, so it clears the flag: \
            refuting it would not refute the claim.",
    },
    Lesson {
        title: "Postulate and Completeness",
        problem: "\
RULES
  append(nil, ys) -> ys ;
  append(cons(x, xs), ys) -> cons(x, append(xs, ys)) ;
QUERY equivalence append(append(us, nil), vs) -><- append(us, vs)
",
        text: "This goal follows from the theorem of lesson 4. Postulate, `p`, adds any equation as \
            a new goal; once expanded, it is a hypothesis for the others too. Its sign is typed `-><-`.\n\
            Postulating clears the flag. When only the old goals are left, Completeness, `f`, \
            restores it.",
        has_advice: false,
        stages: &[
            stage(
                "What is append(us, nil)?",
                "Press `p`, and claim that appending nil changes nothing.",
                "postulate append(xs, nil) -><- xs",
            ),
            stage(
                "Prove the new goal first, by induction.",
                "Expand its call with `e`.",
                "expand l",
            ),
            DELETE_EQUAL,
            USE_HYPOTHESIS,
            DELETE_EQUAL,
            stage(
                "The postulate is proved. Look at the flag.",
                "Restore it with `f`.",
                "completeness",
            ),
            USE_HYPOTHESIS,
            DELETE_EQUAL,
        ],
        moral: "You have now met all nine rules. `?` lists them with their side conditions.",
    },
    Lesson {
        title: "Cases",
        problem: "\
RULES
  gap(x, y) -> x - y [x >= y] ;
  gap(x, y) -> y - x [x < y] ;
QUERY equivalence gap(a, b) + gap(b, a) -><- 2 * gap(a, b) [a # b]
",
        text: "Expansion splits on the rules of one call. Case, `b`, splits on any constraint or variable \
            that you type, and so can settle the guards of several calls at once.\n\
            `c` does more than you have seen: it first rewrites as far as is needed.",
        has_advice: false,
        stages: &[
            stage(
                "Which comparison decides every guard?",
                "Press `b`, and type a < b.",
                "case a < b",
            ),
            FINISH,
            FINISH,
        ],
        moral: "`y` tells how the last step was allowed, and `t` lists every step that `c` took.",
    },
    Lesson {
        title: "Data types",
        problem: "\
DATA Tree = tip | fork(Tree, Int, Tree) ;
RULES
  mirror(tip) -> tip ;
  mirror(fork(l, x, r)) -> fork(mirror(r), x, mirror(l)) ;
QUERY equivalence mirror(mirror(t)) -><- t
",
        text: "`DATA Tree = tip | fork(Tree, Int, Tree)` declares a sort. Under the goal stand the sorts \
            of its variables. Expansion gives a case for each constructor that the rules ask about, and \
            the hypothesis serves every subtree.",
        has_advice: false,
        stages: &[
            stage("t is a tip or a fork.", "Expand the inner call with `e`.", "expand l.1"),
            FINISH,
            FINISH,
        ],
        moral: "`v` shows that the last case used H1, once for each subtree.",
    },
    Lesson {
        title: "Lemmas",
        problem: "\
RULES
  append(nil, ys) -> ys ;
  append(cons(x, xs), ys) -> cons(x, append(xs, ys)) ;
  reverse(nil) -> nil ;
  reverse(cons(x, xs)) -> append(reverse(xs), cons(x, nil)) ;
  length(nil) -> 0 ;
  length(cons(x, xs)) -> 1 + length(xs) ;
QUERY equivalence length(reverse(xs)) -><- length(xs)
",
        text: "The step case of this goal has append between length and reverse, so the hypothesis does \
            not match. Lemma, `L`, sets the proof aside until you have proved an equation of your choice. \
            From then on `s`, `S` and `c` use it, in the direction that helps.",
        has_advice: false,
        stages: &[
            stage(
                "What is the length of two appended lists?",
                "Press `L`, and state that it is the sum of their lengths.",
                "lemma length(append(xs, ys)) -><- length(xs) + length(ys)",
            ),
            stage("Prove the lemma by induction.", "Expand append(xs, ys) with `e`.", "expand l.1"),
            FINISH,
            FINISH,
            stage(
                "The lemma is T1 now. Back to the goal.",
                "Expand reverse(xs) with `e`.",
                "expand l.1",
            ),
            FINISH,
            FINISH,
        ],
        moral: "A lemma may be stated at any time, also in the middle of the case that needs it.",
    },
    Lesson {
        title: "Moves and auto",
        problem: "\
RULES
  power(x) -> 1 [x <= 0] ;
  power(x) -> 2 * power(x - 1) [x > 0] ;
  loop(x, p) -> p [x <= 0] ;
  loop(x, p) -> loop(x - 1, 2 * p) [x > 0] ;
QUERY equivalence loop(n, p) -><- p * power(n)
",
        text: "Outside the tutorial, a panel ranks the moves that apply and previews their goals. \
            `Enter` takes the first and a digit any other. `a` searches for the whole proof.",
        has_advice: true,
        stages: &[stage("Let rewind do the work.", "Press `a`, or `Enter` a few times.", "auto")],
        moral: "Auto's steps are an ordinary history: `t` shows it, and you can go on from any step. \
            When auto gives up, `W` shows why.",
    },
    Lesson {
        title: "When auto fails",
        problem: "\
SIGNATURE
  num : Int => Exp ; add : Exp * Exp => Exp ; push : Int => Op ; sum : Op ;
  done : Code ; then : Op * Code => Code ; empty : Stack ; on : Int * Stack => Stack ;
RULES
  value(num(n)) -> n ;
  value(add(a, b)) -> value(a) + value(b) ;
  join(done, q) -> q ;
  join(then(o, p), q) -> then(o, join(p, q)) ;
  compile(num(n)) -> then(push(n), done) ;
  compile(add(a, b)) -> join(compile(a), join(compile(b), then(sum, done))) ;
  step(push(n), st) -> on(n, st) ;
  step(sum, on(y, on(x, st))) -> on(x + y, st) ;
  step(sum, on(y, empty)) -> empty ;
  step(sum, empty) -> empty ;
  run(done, st) -> st ;
  run(then(o, p), st) -> run(p, step(o, st)) ;
QUERY equivalence run(compile(e), empty) -><- on(value(e), empty)
",
        text: "Press `a`: auto gives up on this compiler. `W` then shows the smallest case that is stuck, \
            what is known there, and tested lemmas that would close it. `Enter` adopts the chosen one and \
            hands back to auto; two are needed here. `P` shows the same for any goal.",
        has_advice: true,
        stages: &[
            stage(
                "The second operand does not run on the empty stack.",
                "In `W` or `P`, choose the lemma with a variable for the stack.",
                "lemma run(compile(e), st) -><- on(value(e), st)",
            ),
            stage(
                "The hypothesis is about one piece of code, and the goal runs two that are joined.",
                "In `W` or `P`, choose the lemma that runs one piece after the other.",
                "lemma run(join(p, q), st) -><- run(q, run(p, st))",
            ),
            stage("These two lemmas are all that was missing.", "Hand back with `a`.", "auto"),
        ],
        moral: "A proof that is stuck usually lacks a lemma, and the stuck case shows where.",
    },
];
