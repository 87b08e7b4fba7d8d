//! Grammars in TDL: the one in `examples/tdl`, and small ones for each part of the notation and each kind of error.

use std::collections::HashMap;
use std::path::Path;

use fpatr::{Engine, Grammar, Technique};

use crate::shell::{folder_with, run};

const ENGLISH: &str = "examples/tdl/config.tdl";

const LISTS: &str = "string := *top*. list := *top*. cons := list & [ FIRST *top*, REST list ]. null := list.
    diff-list := *top* & [ LIST list, LAST list ].\n";
const SIGNS: &str = "sign := *top* & [ STEM list, ARGS list, CAT *top* ].\n";

fn command(args: &[&str], input: &str) -> (String, i32) {
    run(Path::new(env!("CARGO_MANIFEST_DIR")), args, input)
}

/// Loads the first file, which can read the others.
fn load(files: &[(&str, &str)]) -> fpatr::Result<Engine> {
    let all: HashMap<String, String> = files.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    let mut engine = Engine::new();
    engine.set_resolver(move |name| all.get(name).cloned().ok_or(std::io::ErrorKind::NotFound.into()));
    engine.load(files[0].0, files[0].1).map(|()| engine)
}

/// A grammar with lists and signs, these settings, and these types, entries, lexical rules and rules.
fn grammar(settings: &str, [types, entries, lexical, rules]: [&str; 4], others: &[(&str, &str)]) -> Grammar {
    let config = format!("grammar-top := top.tdl. deleted-daughters := ARGS. {settings}");
    let blocks = [("lex-entry", entries), ("lex-rule", lexical), ("rule", rules)];
    let blocks = blocks.map(|(status, text)| format!(":begin :instance :status {status}.\n{text}\n:end :instance.\n"));
    let top = [LISTS, SIGNS, types, "\n", &blocks.concat()].concat();
    load(&[&[("config.tdl", &*config), ("top.tdl", &top)], others].concat()).unwrap().grammar().unwrap()
}

fn counts<const N: usize>(grammar: &Grammar, sentences: [&str; N]) -> [u64; N] {
    sentences.map(|sentence| {
        let forest = grammar.parse(grammar.tokens(sentence).unwrap()).unwrap();
        let count = forest.count().unwrap().to_u64().unwrap();
        assert_eq!(forest.trees().map(Result::unwrap).count() as u64, count, "{sentence}");
        count
    })
}

fn answers(types: &str, goal: &str) -> Vec<String> {
    let engine = load(&[("types.tdl", &[LISTS, types].concat())]).unwrap();
    engine.query(goal).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

/// Each error as the text that it quotes and its message.
fn errors(files: &[(&str, &str)]) -> Vec<String> {
    let first = load(files).unwrap_err();
    let all = std::iter::once(&first).chain(first.others());
    all.map(|error| format!("{}: {error}", error.place().unwrap().text())).collect()
}

#[test]
fn the_example_has_its_counts_with_and_without_each_economy() {
    let suite = ["parse", ENGLISH, "examples/tdl/sentences.txt"];
    for flags in [&[][..], &["--jobs", "1"], &["--restrict", "hook"]].into_iter().chain(
        [
            ["--without", "sharing"],
            ["--without", "quick-check"],
            ["--without", "packing"],
            ["--without", "subsumption"],
        ]
        .iter()
        .map(|flags| &flags[..]),
    ) {
        let (out, code) = command(&[&suite, flags].concat(), "");
        assert!(
            code == 0 && out.contains("16 of 16 counts are as expected") && !out.contains("no effect"),
            "{flags:?}: {out}"
        );
    }
}

#[test]
fn trees_name_rules_and_entries_in_every_format() {
    let parse = |flags: &[&str]| command(&[&["parse", ENGLISH], flags].concat(), "New York napped.").0;
    assert_eq!(parse(&[]), "(subject-head (new-york New York) (past (nap napped)))\n\n");
    assert!(
        parse(&["--to", "json"])
            .contains(r#""count":1,"trees":[{"label":"subject-head","category":"'subject-head-phrase'["#)
    );
    assert!(parse(&["--to", "matrix"]).contains("\"napped\""));
    assert!(parse(&["--to", "term"]).contains("'CARG': \"New York\""));
    assert!(parse(&["--to", "dot"]).contains("new-york") && parse(&["--to", "svg"]).contains("new-york"));
    assert_eq!(command(&["parse", ENGLISH, "--count", "--start", "Nominal"], "the flies\nKim naps").0, "1\n0\n");
}

#[test]
fn a_meaning_is_written_in_simple_mrs_with_its_properties_mapped() {
    let expected = "[ LTOP: h0 INDEX: e2 [ e TENSE: past ] RELS: < \
        [ \"named\" LBL: h3 ARG0: x4 [ x PERS: 3 NUM: sg ] CARG: \"Kim\" ] [ \"_see_v\" LBL: h1 ARG0: e2 ARG1: x4 ARG2: x5 [ x PERS: 3 NUM: pl ] ] \
        [ \"_the_q\" LBL: h6 ARG0: x5 RSTR: h7 BODY: h8 ] [ \"_fly_n\" LBL: h9 ARG0: x5 ] > HCONS: < h0 qeq h1 h7 qeq h9 > ]\n\n\n";
    assert_eq!(command(&["parse", ENGLISH, "--to", "mrs"], "Kim saw the flies.\nKim the"), (expected.into(), 0));
    let (refusal, code) = command(&["parse", "examples/english.fpatr", "--to", "mrs"], "she sleeps");
    assert!(code == 2 && refusal.contains("only the trees of a TDL grammar"), "{refusal}");
}

#[test]
fn why_names_the_types_that_clash_and_their_path() {
    let why = |sentence| command(&["parse", ENGLISH, "--why"], sentence).0;
    for (sentence, expected) in [
        ("her sees Kim", "`accusative` and `nominative` clash at SPR.FIRST.HEAD.CASE"),
        ("a dogs bark", "`third-singular` and `third-plural` clash at SPR.FIRST.HEAD.AGR"),
        ("the dog", "the root `utterance` refused `specifier-head` over \"the dog\": `verb` and `noun` clash at HEAD"),
        ("Kims bark", "refused `kim` over \"Kims\": `-` and `+` clash at INFLECTED"),
        ("Kim sees gnus", "unknown word \"gnus\""),
        ("York naps", "\"York\" is no word here"),
    ] {
        assert!(why(sentence).contains(expected), "{}", why(sentence));
    }
}

#[test]
fn a_program_uses_a_grammars_types_and_rules() {
    let program = r#"use "examples/tdl/config.tdl".
        tense(Sign) -> Sign.'CONT'.'HOOK'.'INDEX'.'TENSE'.
        case_of(['CASE': Case]) -> Case.
        ?- X = third, X = plural.
        %> X = 'third-plural'
        ?- X = noun, X = verb.
        %> no
        ?- X = ['CASE': nominative].
        %> X = noun['AGR': agreement, 'CASE': nominative, 'MOD': null]
        ?- X = ['CASE': past].
        %> no
        ?- _X = pronoun, P = _X.'KEY'.'PRED', C = case_of(_X.'HEAD').
        %> P = "pron", C = case
        ?- _X = 'transitive-verb', _X.'KEY'.'ARG2' == _X.'COMPS'.'FIRST'.'CONT'.'HOOK'.'INDEX', subsumes(word, _X).
        %> yes
        ?- parse(_S, ["she", "saw", "Kim"]), T = tense(_S).
        %> T = past
    "#;
    let (out, code) = command(&["test", "-"], program);
    assert_eq!(code, 0, "{out}");
}

#[test]
fn two_types_get_a_greatest_lower_bound_with_the_constraints_of_both() {
    let types = "a := *top* & [ F string ]. b := *top* & [ G string ]. c := a & b & [ F \"c\" ]. d := a & b & *top*.";
    assert_eq!(answers(types, "X = a, X = b"), ["X = glbtype1['F': 'string ', 'G': 'string ']"]);
    assert_eq!(answers(types, "X = ['F': _, 'G': \"g\"], X = c"), ["X = c['F': \"c\", 'G': \"g\"]"]);
    assert_eq!(answers(types, "X = a['F': \"x\"], X = c"), [""; 0]);
}

#[test]
fn every_two_types_of_a_tangled_hierarchy_meet_just_where_they_share_subtypes() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..8 {
        let (mut text, mut above) = (String::new(), Vec::<u32>::new());
        for own in 0..18 {
            let parents: Vec<usize> = (0..own).filter(|_| own > 4 && random.u8(..4) == 0).collect();
            above.push(parents.iter().fold(1 << own, |all, &parent| all | above[parent]));
            text += &format!(
                "t{own} := *top*{}.\n",
                String::from_iter(parents.iter().map(|parent| format!(" & t{parent}")))
            );
        }
        let engine = load(&[("types.tdl", &text)]).unwrap();
        let goal = format!(
            "member(X, [{0}]), member(X, [{0}]), member(X, [{0}])",
            Vec::from_iter((0..18).map(|t| format!("t{t}"))).join(", ")
        );
        let found: Vec<String> = engine.query(&goal).unwrap().map(|answer| answer.unwrap().to_string()).collect();
        let triples = (0..18 * 18 * 18).map(|n| 1 << (n % 18) | 1 << (n / 18 % 18) | 1 << (n / 324));
        assert_eq!(found.len(), triples.filter(|triple| above.iter().any(|all| all & triple == *triple)).count());
        assert!(found.iter().all(|answer| !answer.contains('{')), "a meet is one type, and no disjunction");
    }
}

#[test]
fn the_notation_of_lists_comments_docstrings_and_addenda_is_read_whatever_its_case() {
    let types = r#"#| a := broken |# Pair :+ """Only words.""". ; comment
        pair := """Before.""" *TOP* & [ l LIST, m list, D diff-list, Q string ] """A \""" after.""".
        PAIR :+ [ L < #X, "b" . #rest >, m < #x, ... > & [ REST #Rest ], d <! 'Old, #x !>, Q "a\"b" ].
        old :< pair."#;
    let goal = "_X = old, _X.'M'.'FIRST' = \"a\", _X.'M'.'REST' = null, A = _X.'L'.'FIRST', E = _X.'L'.'REST'.'REST', \
        _D = _X.'D', O = _D.'LIST'.'FIRST', _D.'LIST'.'REST'.'REST' == _D.'LAST', Q = _X.'Q'";
    assert_eq!(answers(types, goal), [r#"A = "a", E = null, O = "old", Q = "a\"b""#]);
}

#[test]
fn a_type_that_unification_brings_about_has_its_constraint_applied() {
    let types = "yes := *top*. no := *top*. box := *top* & [ IN *top* ]. left := box. right := box.
        both := left & right & [ IN yes ].";
    let entries = r#"l := sign & [ STEM < "l" >, CAT left ]. full := sign & [ STEM < "full" >, CAT right & [ IN yes ] ].
        empty := sign & [ STEM < "empty" >, CAT right & [ IN no ] ]."#;
    let rule = "same := sign & [ ARGS < [ CAT #cat ], [ CAT #cat ] > ].";
    assert_eq!(counts(&grammar("", [types, entries, "", rule], &[]), ["l full", "l empty", "empty empty"]), [1, 0, 1]);
}

#[test]
fn a_cycle_fails_even_beneath_a_deleted_daughter_or_a_restricted_feature() {
    let types = "box := *top* & [ IN *top*, OUT *top* ].";
    let entries =
        r#"open := sign & [ STEM < "open" >, CAT box ]. shut := sign & [ STEM < "shut" >, CAT [ IN #x, OUT #x ] ]."#;
    let rule = "wrap := sign & [ ARGS < [ CAT [ IN #x, OUT < #x > ] ], sign > ].";
    for settings in ["", "parsing-packing-restrictor := OUT."] {
        assert_eq!(counts(&grammar(settings, [types, entries, "", rule], &[]), ["open open", "shut open"]), [1, 0]);
    }
}

#[test]
fn affixes_stack_in_every_order_that_spells_the_token() {
    let entry = r#"do := sign & [ STEM < "do" > ]."#;
    let rules = r"un := %prefix (* un) sign & [ ARGS < sign > ]. er := %suffix (* er) sign & [ ARGS < sign > ].
        %(wild-card (?v ao)) bang := %suffix (o ?v\!) sign & [ ARGS < sign > ].";
    let grammar = grammar("ortho-max-rules := 3.", ["", entry, rules, ""], &[]);
    assert_eq!(counts(&grammar, ["do", "UNDOER", "unundoer", "ununundoer", "da!", "de!", "er"]), [1, 2, 3, 0, 1, 0, 0]);
    assert!(grammar.knows("undoer") && !grammar.knows("under"));
}

#[test]
fn the_quick_check_learns_to_refuse_what_would_fail() {
    let mut engine = Engine::new();
    engine.allow_files(env!("CARGO_MANIFEST_DIR")).load("main.fpatr", &format!("use {ENGLISH:?}.")).unwrap();
    let unifications = |grammar: Grammar| {
        let forest = grammar.parse("I saw a dog with a fly with the sheep in New York".split(' ')).unwrap();
        (forest.count().unwrap(), forest.effort().unifications)
    };
    let [with, without] =
        [engine.grammar().unwrap(), engine.grammar().unwrap().without(Technique::QuickCheck)].map(unifications);
    assert!(with.0 == without.0 && 3 * with.1 < 2 * without.1, "{with:?} {without:?}");
}

#[test]
fn dependencies_spanning_rules_and_idioms_take_readings_away() {
    let types = "relation := *top* & [ PRED string ]. mrs := *top* & [ RELS diff-list ]. word := sign & [ CONT mrs ].
        needy := word & [ NEEDS string ]. idiom := *top* & [ INPUT mrs ].
        pair := word & [ CONT.RELS [ LIST #a, LAST #c ],
            ARGS < [ CONT.RELS [ LIST #a, LAST #b ] ], [ CONT.RELS [ LIST #b, LAST #c ] ] > ].";
    let entry =
        |(name, more): (&str, &str)| format!("{name} := word & [ STEM < {name:?} >, CAT {name:?} ] & {more}.\n");
    let entries = [
        ("look", r#"[ NEEDS "up", CONT.RELS <! !> ]"#),
        ("up", "[ CONT.RELS <! !> ]"),
        ("keep", r#"[ CONT.RELS <! [ PRED "_keep_v_rel" ] !> ]"#),
        ("tabs", r#"[ CONT.RELS <! [ PRED "_tabs_n_i_rel" ] !> ]"#),
    ];
    let idiom = r#"keep+tabs := idiom & [ INPUT.RELS <! [ PRED "_keep_v_rel" ], [ PRED "_tabs_n_i_rel" ] !> ]."#;
    let (entries, sentences) =
        (entries.map(entry).concat(), ["look up", "look keep", "keep tabs", "up tabs", "up up up"]);
    let with = |settings| {
        counts(&grammar(settings, [types, &entries, "", "join := pair."], &[("idioms.mtr", idiom)]), sentences)
    };
    assert_eq!(with(""), [1, 1, 1, 1, 2]);
    assert_eq!(with(r#"chart-dependencies := "NEEDS" "CAT"."#), [1, 0, 1, 1, 2]);
    assert_eq!(with("spanning-only-rules := join."), [1, 1, 1, 1, 0]);
    assert_eq!(
        with("idiom-rules := idioms.mtr. semantics-path := CONT. parsing-packing-restrictor := RELS."),
        [1, 1, 1, 0, 2]
    );
}

#[test]
fn the_tokeniser_has_groups_modules_and_inclusions() {
    let files = [
        (
            "main.rpp",
            "@version\n:[ []+\n<more.rpp\n#1\n!([a-z])([0-9])\t\t\\1 \\2\n!-([a-z])\t\\1\n#\n>1\n>quotes\n>absent\n",
        ),
        ("more.rpp", "!n't\t not\n"),
        ("quotes.rpp", "!\\<|\\>\t\n"),
        ("endless.rpp", "#1\n!a\taa\n#\n>1\n"),
    ];
    let with = |settings| grammar(settings, ["", r#"a := sign & [ STEM < "a" > ]."#, "", ""], &files);
    let tokens = with("preprocessor := main.rpp. preprocessor-modules := quotes.rpp.").tokens("<don't>[a1---b");
    assert_eq!(tokens.unwrap(), ["do", "not", "a", "1b"]);
    assert!(with("preprocessor := endless.rpp.").tokens("a").unwrap_err().to_string().contains("without end"));
}

#[test]
fn all_the_errors_of_a_grammar_come_in_one_run_and_quote_its_text() {
    let types = r#"a := *top* & [ F string ].
b := *top* & [ F string ].
c := a & [ F null ].
below-c := c.
d := strnig.
e := a & [ F.G "x" ].
f := a & [ F "x" .
g := h. h := g.
i := *top* & [ H i ].
j := cons & #self & [ REST #self ].
k := [ F "x" ].
l :+ a.
m := cons & [ FIRST #x & "one", REST.FIRST #x ].
n := m & [ REST.FIRST "two" ].
:begin :instance :status rule.
r := a.
:end :instance.
:begin :instance :status lex-entry.
w := a.
:end :type.
"#;
    let expected = [
        "F: the feature F is introduced by both `a` and `b`",
        "null: the type `c` contradicts itself: `string` and `null` clash at F",
        "strnig: no type is named `strnig`",
        "G: no type introduces the feature G",
        ".: expected `&`, `,` or `]`, but found `.`",
        "h: the type `g` is its own ancestor, through `h`",
        "i: the type `i` has no end: it holds the type `i`, which leads back to it",
        "j: the type `j` is cyclic: a coreference makes it a part of itself",
        "k: the type `k` has no parent",
        "l: `l` has an addendum, but no definition",
        "\"two\": the type `n` contradicts itself: `\"one\"` and `\"two\"` clash at FIRST",
        "r: the rule `r` has no daughters",
        "w: the entry `w` has no spelling",
        ":end: this `:end` has no `:begin` of its kind",
    ];
    assert_eq!(errors(&[("types.tdl", &[LISTS, types].concat())]), expected);
}

#[test]
fn what_has_no_end_is_an_error() {
    let deep = format!("a := *top* & {}", "[ F ".repeat(100_000));
    let subsets = (0..18).map(|own| {
        let parents = (0..18).filter(|&other| other != own).map(|other| format!("p{other}"));
        format!("p{own} := *top*. c{own} := {}.\n", Vec::from_iter(parents).join(" & "))
    });
    let endless =
        "copy := list & [ NEW list ]. more := copy & cons & [ REST #new & copy, NEW #new & [ FIRST string ] ].";
    let copying = "copy := list & [ NEW list ]. more := copy & cons & [ REST.NEW #new, NEW.REST #new ].
        bad := *top* & [ L [ REST #own, NEW #own ] ].";
    for (text, expected) in [
        (&*deep, "nested more than 100 deep"),
        (&subsets.collect::<String>(), "too tangled"),
        (&[LISTS, endless].concat(), "has no end"),
        (&[LISTS, copying].concat(), "expanding the type `bad` passed the fixed limit"),
        (":include \"types\".", "includes itself"),
        (":include \"absent\".", "cannot read `absent.tdl`"),
        ("a := *top* & [ F \"open ].", "this string never ends"),
        ("#| open", "this comment never ends"),
    ] {
        let found = errors(&[("types.tdl", text)]);
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?}");
    }
}

#[test]
fn no_cut_or_gap_in_a_grammar_makes_its_reader_panic() {
    let read =
        |name| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/tdl").join(name)).unwrap();
    let names = ["config.tdl", "english.tdl", "types.tdl", "lexicon.tdl", "english.rpp", "semi.vpm", "irregs.tab"];
    let (texts, mut random, mut loaded) = (names.map(read), fastrand::Rng::with_seed(1), 0);
    for _ in 0..200 {
        let mut texts = texts.clone();
        let text = &mut texts[random.usize(..names.len())];
        let start = random.usize(..text.len());
        let filler = random.choice(["", "é", "\"", "<", ".", "#x", "%", "\\", ":", "\n", "("]).unwrap();
        text.replace_range(start..text.len().min(start + random.usize(..12)), filler);
        let files: Vec<_> = names.into_iter().zip(texts.iter().map(String::as_str)).collect();
        if let Ok(forest) = load(&files).and_then(|engine| engine.grammar()?.parse(["the", "flies", "napped"])) {
            loaded += forest.trees().flatten().filter(|tree| tree.to_mrs().is_ok()).count();
            forest.explain().unwrap();
        }
    }
    assert!(loaded > 10);
}

#[test]
fn an_entry_is_judged_when_it_is_needed_or_checked_and_a_setting_is_named_once() {
    let top = r#":begin :instance :status lex-entry.
        good := sign & [ STEM < "good" > ]. bad := sign & [ STEM < "bad" >, ARGS "none" ]. :end :instance."#;
    let config = "grammar-top := top.tdl. version := v.lsp. maxent-model := a.mem. maxent-model := b.mem.";
    let folder = folder_with("tdl_entries", &[("config.tdl", config), ("top.tdl", &[LISTS, SIGNS, top].concat())]);
    let (out, code) = run(&folder, &["parse", "config.tdl", "--count"], "good\ngood");
    assert!(code == 0 && out.ends_with("1\n1\n") && !out.contains("`version`"), "{out}");
    assert_eq!(out.matches("the setting `maxent-model` is not supported").count(), 1, "{out}");
    for (out, code) in [run(&folder, &["parse", "config.tdl"], "bad"), run(&folder, &["check", "config.tdl"], "")] {
        assert!(code == 2 && out.contains("the entry `bad` contradicts itself"), "{out}");
    }
}

const PAIRS: &str = "pair := sign & [ X *top*, Y *top* ]. s := *top*. n := *top*.";

#[test]
fn a_cycle_that_the_root_makes_is_no_reading() {
    let entries = r#"same := pair & [ STEM < "same" >, X #1, Y #1 ]. apart := pair & [ STEM < "apart" > ]."#;
    let types = format!("{PAIRS} :begin :instance. root := pair & [ X #1, Y < #1 > ]. :end :instance.");
    assert_eq!(counts(&grammar("parsing-roots := root.", [&types, entries, "", ""], &[]), ["same", "apart"]), [0, 1]);
}

#[test]
fn why_names_a_cycle_and_a_rule_that_must_span_the_sentence() {
    let entries = r#"a := pair & [ STEM < "a" >, CAT n, X #1, Y #1 ]."#;
    let why = |settings, rule, words: &[&str]| {
        let grammar = grammar(settings, [PAIRS, entries, "", rule], &[]);
        grammar.parse(words.iter().copied()).unwrap().explain().unwrap().to_string()
    };
    let cyclic = why("", "r := pair & [ ARGS < [ X #1, Y < #1 > ], sign > ].", &["a", "a"]);
    assert!(cyclic.contains(r#"the rule `r` refused "a a": its result would be cyclic"#), "{cyclic}");
    let spanning = why("spanning-only-rules := r.", "r := pair & [ ARGS < sign, sign > ].", &["a", "a", "a"]);
    assert!(spanning.contains("it is among the `spanning-only-rules`"), "{spanning}");
}

#[test]
fn what_has_no_effect_gets_a_warning() {
    let warnings = |settings, types| {
        let grammar = grammar(settings, [types, r#"a := sign & [ STEM < "a" > ]."#, "", ""], &[]);
        Vec::from_iter(grammar.warnings().iter().map(ToString::to_string))
    };
    assert_eq!(warnings("deleted-daughters := ARGS HEAD-DTR.", ""), [""; 0]);
    assert_eq!(warnings("deleted-daughters := ARSG CAT.", ""), ["the grammar has no feature ARSG"]);
    assert_eq!(warnings(r#"chart-dependencies := "NOPE" "CAT"."#, ""), ["the grammar has no feature NOPE"]);
    assert_eq!(warnings("list-type := lst.", ""), ["no type is named `lst`"]);
    assert_eq!(warnings("", "t := sign & [ CAT #c ]."), ["`#c` is used only once, so it connects nothing"]);
    assert_eq!(warnings("", "t := sign & [ CAT ^a.*$ ]."), ["a pattern is not matched: it stands for any string"]);
}

#[test]
fn one_error_neither_hides_nor_brings_others() {
    let entry = r#":begin :instance :status lex-entry. c := sign & [ STEM < "c" >, CAT s & n ]. :end :instance."#;
    let found = errors(&[("g.tdl", &[LISTS, SIGNS, PAIRS, "\nt := nosuch.\n", entry].concat())]);
    assert!(found.len() == 2 && found[1].contains("contradicts itself"), "{found:?}");
    assert_eq!(errors(&[("g.tdl", ":begin :type. a := b. #| b := *top*. :end :type.")]).len(), 1);
}

#[test]
fn case_and_declared_encodings_are_honoured() {
    let greek = grammar("", ["", r#"road := sign & [ STEM < "οδος" > ]."#, "", ""], &[]);
    assert_eq!(counts(&greek, ["οδος", "ΟΔΟΣ"]), [1, 1]);
    assert_eq!(fpatr::formats::text::decode(b"; -*- coding: euc-jp -*-\n\xC7\xAD").unwrap().lines().last(), Some("猫"));
    assert_eq!(command(&["parse", ENGLISH, "--start", "PHRASE", "--count"], "Kim naps").1, 0);
    let (said, code) = command(&["run", ENGLISH, "-q", r#"parse(utterance, ["Kim", "naps"])"#], "");
    assert!(code == 2 && said.contains("one of the grammar's types"), "{said}");
}
