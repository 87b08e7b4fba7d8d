//! Parsing from Rust: counts, orders, restrictors, NLTK's grammars, explanations and limits.

use fpatr::{Engine, ErrorKind, Grammar, Limits, Technique, Tree};

fn grammar(name: &str, text: &str) -> Grammar {
    let mut engine = Engine::new();
    engine.load(name, text).unwrap();
    engine.grammar().unwrap()
}

fn count(grammar: &Grammar, sentence: &str) -> u64 {
    let forest = grammar.parse(sentence.split_whitespace()).unwrap();
    let count = forest.count().unwrap().to_u64().unwrap();
    assert_eq!(forest.trees().map(Result::unwrap).count() as u64, count, "{sentence}");
    count
}

fn trees(grammar: &Grammar, sentence: &str) -> Vec<Tree> {
    grammar.parse(sentence.split_whitespace()).unwrap().trees().map(Result::unwrap).collect()
}

fn roots(grammar: &Grammar, sentence: &str) -> Vec<String> {
    trees(grammar, sentence).iter().map(|tree| tree.category().to_string()).collect()
}

/// The grammar as NLTK has it, and as `convert` prints it.
fn both_forms(name: &str, text: &str) -> [Grammar; 2] {
    [grammar(name, text), grammar("converted.fpatr", &fpatr::convert_grammar(name, text).unwrap())]
}

const PAIRS: &str = r#"s --> s, s.  s --> "a"."#;

#[test]
fn a_hundred_words_get_their_catalan_number_in_cubic_work() {
    let pairs = grammar("pairs.fpatr", PAIRS);
    let [half, whole] = [50, 100].map(|length| pairs.parse(vec!["a"; length]).unwrap());
    assert_eq!(whole.count().unwrap().to_string(), "227508830794229349661819540395688853956041682601541047340");
    assert!(whole.effort().steps <= 8 * half.effort().steps);
    assert_eq!(
        whole.trees().take(3).map(|tree| tree.unwrap().to_string()).collect::<std::collections::HashSet<_>>().len(),
        3
    );
}

#[test]
fn a_deep_tree_is_counted_printed_and_dropped_on_a_small_stack() {
    let work = || {
        let list =
            grammar("list.fpatr", r#"s[sem: [] ] --> "end".  s[sem: [] ] --> "a", s[sem: _] @ 1."#).restrict("sem");
        let forest = list.parse(vec!["a"; 20_000].into_iter().chain(["end"])).unwrap();
        let tree = forest.trees().next().unwrap().unwrap();
        (forest.count().unwrap().to_u64(), tree.cost(), tree.to_string().matches('(').count())
    };
    let outcome = std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
    assert_eq!(outcome, (Some(1), 20_000.0, 20_001));
}

#[test]
fn an_edge_that_subsumes_others_stands_for_them_whichever_comes_first() {
    let top = r#"s --> t[f: 1], t[f: 2].  t[f: X] --> w[f: X].  t[f: X] --> t[f: X], t."#;
    for lexicon in
        [r#"w --> "a". w[f: 1] --> "a". w[f: {1 2}] --> "a"."#, r#"w[f: 1] --> "a". w[f: {1 2}] --> "a". w --> "a"."#]
    {
        let packed = grammar("packed.fpatr", &format!("{top} {lexicon}"));
        let apart = packed.clone().without(Technique::Subsumption);
        assert_eq!([count(&packed, "a a"), count(&packed, "a a a"), count(&apart, "a a a")], [6, 36, 36]);
        let edges = |grammar: &Grammar| grammar.parse(["a"; 6]).unwrap().effort().edges;
        assert!(3 * edges(&packed) < 2 * edges(&apart));
    }
}

#[test]
fn a_guard_that_sees_how_general_a_term_is_gets_every_edge() {
    let text = r#"s --> w[f: X] | once(member(X, [1, 2])), X == 2.  w --> "a".  w[f: 2] --> "a"."#;
    assert_eq!(count(&grammar("once.fpatr", text), "a"), 1);
}

const SUMS: &str = r#"
    parse_option(restrict, value).
    sum[value: N] --> "d" | member(N, [1, 2]).
    sum[value: A - B] --> sum[value: A], sum[value: B] | A >= B.
"#;

#[test]
fn restricted_features_are_restored_and_checked_again() {
    let sums = grammar("sums.fpatr", SUMS);
    let plain = grammar("plain.fpatr", &SUMS.replace("parse_option(restrict, value).", ""));
    for sentence in ["d", "d d", "d d d d"] {
        let [mut restored, mut expected] = [&sums, &plain].map(|grammar| roots(grammar, sentence));
        restored.sort();
        expected.sort();
        assert_eq!((count(&sums, sentence), restored), (expected.len() as u64, expected));
    }
    assert_eq!(count(&sums.clone().start("sum[value: 1]").unwrap(), "d d"), 1);
    assert!(sums.parse(["d"; 30]).unwrap().count().unwrap().to_u64() > Some(1 << 50), "counted without listing");
}

#[test]
fn restored_features_may_rule_out_some_answers_of_a_guard() {
    let text = r#"s[pick: P] --> w[sem: S] | member(P, [1, 2, 3]), P != S.  w[sem: 2] --> "a"."#;
    assert_eq!(roots(&grammar("some.fpatr", text).restrict("sem"), "a"), ["s[pick: 1]", "s[pick: 3]"]);
}

#[test]
fn a_restrictor_reaches_any_depth_and_ends_a_cycle_that_only_it_feeds() {
    let text = r#"s --> w[head: H], w[head: H].  w[head: [sem: 1]] --> "a".  w[head: [sem: 2]] --> "a"."#;
    assert_eq!(count(&grammar("deep.fpatr", text).restrict("sem"), "a a"), 2);
    let growing = grammar("growing.fpatr", r#"s[sem: a] --> "a".  s[sem: f[X]] --> s[sem: X]."#);
    let error = growing.clone().limits(Limits::default().memory(1 << 20)).parse(["a"]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    assert!(error.hint().unwrap().contains("--max-memory"));
    assert_eq!(roots(&growing.restrict("sem"), "a"), ["s[sem: a]"]);
}

#[test]
fn steps_and_time_are_limited_too() {
    let pairs = grammar("pairs.fpatr", PAIRS);
    let kind = |limits| pairs.clone().limits(limits).parse(["a"; 60]).unwrap_err().kind();
    assert_eq!(kind(Limits::default().steps(1000)), ErrorKind::StepLimit);
    assert_eq!(kind(Limits::default().time(std::time::Duration::ZERO)), ErrorKind::TimeLimit);
    assert_eq!(count(&pairs, "a a a"), 2);
}

#[test]
fn threads_share_one_grammar() {
    let pairs = &grammar("pairs.fpatr", PAIRS);
    let counts = std::thread::scope(|scope| {
        [3, 4, 5]
            .map(|length| scope.spawn(move || count(pairs, &"a ".repeat(length))))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(counts, [2, 5, 14]);
}

#[test]
fn the_likeliest_trees_come_first() {
    let text = "S -> S S [0.2] | 'a' [0.7] | 'a' 'a' [0.1]";
    for grammar in both_forms("toy.PCFG", text) {
        let found = trees(&grammar, "a a a");
        let probabilities: Vec<_> = found.iter().map(|tree| format!("{:.5}", (-tree.cost()).exp())).collect();
        assert_eq!(probabilities, ["0.01400", "0.01400", "0.01372", "0.01372"]);
    }
}

#[test]
fn the_best_trees_are_found_among_more_cycles_than_can_be_counted() {
    let rules = |sorts: usize| -> String {
        let unary = (0..sorts * sorts).map(|at| format!("c{} --> c{} @ {}.", at / sorts, at % sorts, 1 + at * 7 % 11));
        unary.chain([r#"c0 --> c1, c2 @ 1.  c3 --> "a" @ 1."#.into()]).collect::<Vec<_>>().join("\n")
    };
    let dense = grammar("dense.fpatr", &rules(24)).limits(Limits::default().memory(16 << 20));
    let forest = dense.parse(["a"; 4]).unwrap();
    let best: Vec<f64> = forest.trees().take(20).map(|tree| tree.unwrap().cost()).collect();
    assert!(best.len() == 20 && best.is_sorted(), "{best:?}");
    assert!(forest.count().unwrap_err().hint().unwrap().contains("cycles"));

    // Where they can be counted, each is listed once.
    let few = grammar("few.fpatr", &rules(4));
    let listed = trees(&few, "a a a");
    let distinct: std::collections::HashSet<String> = listed.iter().map(Tree::to_string).collect();
    assert!(listed.is_sorted_by_key(Tree::cost) && listed.len() > 100);
    assert_eq!([listed.len() as u64, distinct.len() as u64], [count(&few, "a a a"); 2]);
}

#[test]
fn a_category_may_have_the_name_of_a_built_in_sort() {
    for grammar in both_forms("names.cfg", "list -> number int\nnumber -> 'a'\nint -> '(b)'") {
        assert_eq!(trees(&grammar, "a (b)")[0].to_string(), "(list (number a) (int -LRB-b-RRB-))");
        assert_eq!(count(&grammar.start("number").unwrap(), "a"), 1);
    }
}

#[test]
fn nltk_counts_rules_once_where_their_instances_are_equal() {
    let text = "S -> NP\nNP[n=?n] -> N[n=?n]\nNP[n=pl] -> N[n=pl]\nN[n=pl] -> 'dogs'\nN[n=sg] -> 'dog'\nN -> 'sheep'\n\
        N[n=?a] -> 'deer' | 'elk' | 'elk'\nN[n=?b] -> 'deer'";
    for grammar in both_forms("twins.fcfg", text) {
        for grammar in [grammar.clone(), grammar.restrict("n")] {
            assert_eq!(["dogs", "dog", "sheep", "deer", "elk"].map(|word| count(&grammar, word)), [1, 1, 2, 4, 2]);
        }
    }
}

#[test]
fn a_slash_passes_a_gap_down_and_no_slash_means_none() {
    let text = "S -> NP S/NP | NP VP\nS/?x -> NP VP/?x\nVP -> V NP\nVP/?x -> V NP/?x\nNP/NP ->\nNP -> 'n'\nV -> 'v'";
    for grammar in both_forms("gaps.fcfg", text) {
        assert_eq!(["n v n", "n n v", "n v", "n n v n"].map(|sentence| count(&grammar, sentence)), [1, 1, 0, 0]);
    }
}

#[test]
fn tuples_sets_and_logic_are_filled_in() {
    let text = r"S[t=(?a + x + ?b), s={?c + ?d + z}, l=<?f(?g) & ?g>] -> A[t=?a, s=?c, l=?f] B[t=?b, s=?d, l=?g]
        A[t=(1, 2), s={q, p}, l=<\x.run(x)>] -> 'a'
        B[t=y, s={p}, l=<kim>] -> 'b'";
    let expected = r#"'S'[l: logic["(\\x.run(x))(kim) & kim"], s: set[[p, q, z]], t: [1, 2, x, y]]"#;
    for grammar in both_forms("values.fcfg", text) {
        assert_eq!(roots(&grammar, "a b"), [expected]);
        assert_eq!(roots(&grammar.restrict("l"), "a b"), [expected]);
    }
}

#[test]
fn bad_options_are_refused_at_load() {
    let refusal = |option: &str| Engine::new().load("bad.fpatr", &format!("{option} {PAIRS}")).unwrap_err().to_string();
    assert_eq!(refusal("parse_option(bean, 1)."), "the parser has no such option");
    assert_eq!(refusal("parse_option(keep, 0)."), "the option `keep` needs a positive integer");
    assert_eq!(
        refusal("parse_option(costs, maths)."),
        "the option `costs` needs the name of built-in costs, which is `math` or `flowchart`"
    );
    assert!(refusal("parse_option(widening, [attempts: []]).").starts_with("the option `widening` needs `[attempts:"));
    assert_eq!(refusal("parse_option(X, 1) :- X = keep."), "an option is a fact with a name and a value");
    assert_eq!(grammar("pairs.fpatr", PAIRS).start("t").unwrap_err().to_string(), "no rule makes the category `t`");
}

#[test]
fn a_failed_parse_names_what_stopped_it() {
    let english = grammar("english.fpatr", include_str!("../../examples/english.fpatr"));
    let why = |grammar: &Grammar, sentence: &str| grammar.parse(sentence.split(' ')).unwrap().explain().unwrap();
    let closest = |grammar: &Grammar, sentence| why(grammar, sentence).closest().unwrap().message().to_owned();
    assert_eq!(why(&english, "she sees gnus").unknown(), [2]);
    assert!(closest(&english, "her sees them").ends_with("`acc` and `nom` clash at np.case"));
    assert!(closest(&english, "she see them").contains("clash at vp.agr"));
    assert!(closest(&english, "does she").ends_with("nothing came for its next daughter"));
    let digits = r#"s --> n[v: A], n[v: B] | A < B.  n[v: 1] --> "1".  n[v: 2] --> "2"."#;
    let digits = grammar("digits.fpatr", digits);
    assert!(closest(&digits, "2 1").ends_with("`2 < 1` is false"));
    assert!(closest(&digits.clone().restrict("v"), "2 1").ends_with("`2 < 1` is false"));
    assert!(closest(&digits.start("n[v: 2]").unwrap(), "1").ends_with("but the start category is `n[v: 2]`"));
}

#[test]
fn a_tree_that_outgrows_its_chart_ends_at_the_memory_limit() {
    let text = r#"parse_option(restrict, sem).
        row[sem: [a]] --> "b".
        row[sem: L ++ L] --> "a", row[sem: L]."#;
    let grammar = grammar("doubling.fpatr", text).limits(Limits::default().memory(4 << 20));
    let tree = |length| grammar.parse(std::iter::repeat_n("a", length).chain(["b"])).unwrap().trees().next().unwrap();
    assert_eq!(tree(2).unwrap().category().to_string(), "row[sem: [a, a, a, a]]");
    assert_eq!(tree(40).unwrap_err().kind(), ErrorKind::MemoryLimit);

    let text = text.replace("L ++ L", "L ++ [a]");
    let grammar = self::grammar("growing.fpatr", &text).limits(Limits::default().memory(4 << 20));
    let forest = grammar.parse(std::iter::repeat_n("a", 1500).chain(["b"])).unwrap();
    assert_eq!(forest.trees().next().unwrap().unwrap_err().to_string(), "the tree passed the memory limit of 4.0 MiB");
}

#[test]
fn a_start_category_keeps_its_waiting_goals() {
    let counted = |text, start| count(&grammar("start.fpatr", text).start(start).unwrap(), "a");
    let text = r#"s[f: 1, g: 1] --> "a".  s[f: 1, g: 2] --> "a"."#;
    assert_eq!([counted(text, "s[f: X, g: X + 1]"), counted(text, "s[f: X], X > 2")], [1, 0]);
    assert_eq!(counted(r#":: s[f: X] | X > 2.  t[f: {1 3}] --> "a".  t[f: 1] --> "a".  u <| s.  u <| t."#, "s"), 1);
}

#[test]
fn a_repeated_rule_has_its_best_probability() {
    for text in ["S -> 'a' [0.2] | 'a' [0.8]", "S -> 'a' [0.8] | 'a' [0.2]"] {
        let costs: Vec<_> = trees(&grammar("twice.pcfg", text), "a").iter().map(Tree::cost).collect();
        assert_eq!(costs, [-0.8f64.ln()]);
    }
}

#[test]
fn a_small_detour_is_not_lost_beside_a_large_cost() {
    let text = r#"s --> "a" @ 1e14.  s --> t @ 1.  t --> s.  t --> "a" @ 1e14."#;
    assert_eq!(count(&grammar("dear.fpatr", text), "a"), 2);
}

#[test]
fn a_tree_tells_what_still_waits() {
    let grammar = grammar("open.fpatr", r#"s[v: N] --> t[v: N].  s[v: 2] --> t[v: 2], "b".  t[v: N] --> "a" | N > 1."#);
    assert!(trees(&grammar, "a")[0].to_json().contains(r#""waiting":["_ > 1"]"#));
    assert!(!trees(&grammar, "a b")[0].to_json().contains("waiting"));
}

#[test]
fn a_binding_variable_is_new_at_each_use_and_one_within_it() {
    let text = "S[SEM=<see(?a, ?b, ?c, @x)>] -> N[SEM=?a] N[SEM=?b] Gap[SEM=?c]
                S[SEM=same] -> N[SEM=?a] N[SEM=?a]
                N[SEM=<on(@x, @y, @x)>] -> 'one'
                Gap[SEM=<@x>] ->";
    let expected = "'S'['SEM': logic[\"see(on(@x_3_0_1, @y_3_0_1, @x_3_0_1), on(@x_3_1_2, @y_3_1_2, @x_3_1_2), \
                    @x_4_2_2, @x_1_0_2)\"]]";
    for nltk in both_forms("binding.fcfg", text) {
        assert_eq!(roots(&nltk, "one one"), [expected]);
        assert_eq!(roots(&nltk.restrict("SEM"), "one one"), [expected]);
    }
}

#[test]
fn a_cycle_of_waiting_tests_adds_no_tree_with_or_without_packing() {
    let text = r#"a[n: N] --> b[n: N] | twice(N) > 0.  b[n: N] --> a[n: N] | N < 9.  twice(N) -> 2 * N.
                  a[n: _] --> "x".  b[n: _] --> "x"."#;
    assert_eq!(count(&grammar("g.fpatr", text), "x"), 2);
    assert_eq!(count(&grammar("g.fpatr", text).without(Technique::Packing), "x"), 2);
}

#[test]
fn a_spatial_daughter_may_be_one_of_several_categories() {
    let rules = r#"pair[sem: both] ==> {t u}, {t u}.  t ==> "a".  u ==> {"b" "c"}."#;
    let objects = ["a", "b"].map(|label| fpatr::Object::new(label, label, [0.0, 0.0, 1.0, 1.0]));
    let reading = grammar("g.fpatr", rules).read(&fpatr::Scene::new("s", objects)).unwrap();
    assert_eq!(reading.write("term").unwrap(), "both");
}
