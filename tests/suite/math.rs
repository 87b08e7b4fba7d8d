//! The math grammar through the library, on formulas that `examples/typeset` lays out.

#[path = "../../examples/typeset/formula.rs"]
mod formula;
#[path = "../../examples/typeset/layout.rs"]
mod layout;
mod papers;

use std::sync::LazyLock;

use fpatr::{Candidate, Engine, ErrorKind, Grammar, Limits, Object, Reading, Relation, Scene};
use layout::{Block, Style};

static MATH: LazyLock<Grammar> = LazyLock::new(|| {
    let mut engine = Engine::new();
    engine.load_library("math").unwrap();
    engine.grammar().unwrap()
});

fn style(seed: u64) -> Style {
    Style::random(&mut fastrand::Rng::with_seed(seed), false)
}

fn row(style: &Style, labels: &'static str) -> Block {
    labels.split(' ').map(|label| style.glyph(label)).reduce(Block::then).unwrap()
}

fn scene(block: &Block) -> Scene {
    let object = |(id, &(label, rect)): (usize, &(&str, [f64; 4]))| Object::new(id.to_string(), label, rect);
    Scene::new("test", block.symbols.iter().enumerate().map(object))
}

fn read(block: &Block) -> Reading {
    MATH.read(&scene(block)).unwrap()
}

fn is_read_right(block: &Block) -> bool {
    let relation = |&(from, name, to): &(usize, &str, usize)| Relation::new(from.to_string(), name, to.to_string());
    let mut truth: Vec<Relation> = block.relations.iter().map(relation).collect();
    truth.sort();
    read(block).relations() == truth
}

fn latex(scene: &Scene) -> String {
    MATH.read(scene).unwrap().write("latex").unwrap()
}

/// Formulas of every kind, with their LaTeX.
fn samples(s: &Style) -> Vec<(Block, &'static str)> {
    let r = |labels| row(s, labels);
    let grid = |rows: &[&[&'static str]]| rows.iter().map(|cells| cells.iter().map(|cell| r(cell)).collect()).collect();
    vec![
        (r("3 . 1 4 \\leq 2 x + y"), r"3.14 \leq 2 x + y"),
        (s.scripts(r("x"), Some(r("i + 1")), Some(r("2"))).then(r("- 1")), "x_{i + 1}^{2} - 1"),
        (s.fraction(r("1"), r("1 +").then(s.fraction(r("a"), r("b")))), r"\frac{1}{1 + \frac{a}{b}}"),
        (s.root(Some(r("3")), r("x + 1")).then(r("=")).then(s.root(None, r("2"))), r"\sqrt[3]{x + 1} = \sqrt{2}"),
        (s.limits(r("\\sum"), r("k = 1"), Some(r("n"))).then(r("k")), r"\sum_{k = 1}^{n} k"),
        (s.limits(r("\\lim"), r("x \\rightarrow 0"), None).then(r("\\sin x")), r"\lim_{x \rightarrow 0} \sin x"),
        (s.scripts(r("\\int"), Some(r("0")), Some(r("1"))).then(r("x d x")), r"\int_{0}^{1} x d x"),
        (s.scripts(s.fenced(["(", ")"], r("a + b")), None, Some(r("2"))).then(r("- | c |")), "(a + b)^{2} - |c|"),
        (s.scripts(r("f"), None, Some(r("\\prime"))).then(r("( x )")), r"f^{\prime} (x)"),
        (r("c o s x"), r"\cos x"),
        (s.table("(", grid(&[&["a", "b"], &["c", "d"]]), Some(")")), r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}"),
        (s.table("[", grid(&[&["1"], &["2"], &["3"]]), Some("]")), r"\begin{bmatrix} 1 \\ 2 \\ 3 \end{bmatrix}"),
        (
            r("y =").then(s.table("\\{", grid(&[&["1", "x \\gt 0"], &["0", "x \\leq 0"]]), None)),
            r"y = \begin{cases} 1 & x > 0 \\ 0 & x \leq 0 \end{cases}",
        ),
    ]
}

#[test]
fn every_construct_is_read_in_several_styles() {
    for (block, expected) in (1..4).flat_map(|seed| samples(&style(seed))) {
        assert_eq!(latex(&scene(&block)), expected);
        assert!(is_read_right(&block), "{expected}");
    }
}

#[test]
fn terms_follow_precedence() {
    let terms: Vec<String> = samples(&style(1)).iter().map(|(block, _)| read(block).write("term").unwrap()).collect();
    let expected = [
        "le[3.14, add[mul[2, x], y]]",
        "sub[pow[index[x, add[i, 1]], 2], 1]",
        "div[1, add[1, div[a, b]]]",
        "eq[root[3, add[x, 1]], sqrt[2]]",
        "sum[eq[k, 1], n, k]",
        r#"limit[infix["\\rightarrow", x, 0], call["sin", x]]"#,
        "integral[0, 1, x, x]",
        "sub[pow[add[a, b], 2], abs[c]]",
        r#"call[prime["f"], x]"#,
        r#"call["cos", x]"#,
        "matrix[[[a, b], [c, d]]]",
        "matrix[[[1], [2], [3]]]",
        "eq[y, cases[[[1, gt[x, 0]], [0, le[x, 0]]]]]",
    ];
    let shortened = |term: &String| {
        ('a'..='z').fold(term.clone(), |term, c| term.replace(&format!("var[\"{c}\"]"), &c.to_string()))
    };
    assert_eq!(terms.iter().map(shortened).collect::<Vec<_>>(), expected);
}

#[test]
fn mathml_groups_numbers_and_brackets() {
    let s = style(1);
    let block = s.scripts(s.fenced(["(", ")"], row(&s, "x \\lt 1 0")), None, Some(row(&s, "2")));
    let body =
        "<msup><mrow><mo>(</mo><mrow><mi>x</mi><mo>&lt;</mo><mn>10</mn></mrow><mo>)</mo></mrow><mn>2</mn></msup>";
    let expected = format!(r#"<math xmlns="http://www.w3.org/1998/Math/MathML" display="block">{body}</math>"#);
    assert_eq!(read(&block).write("mathml").unwrap(), expected);
}

#[test]
fn most_random_formulas_are_read_right_and_every_one_is_written() {
    let mut right = 0;
    // The built-in costs were fitted on seeds below 6000.
    for seed in 10_000..10_060 {
        let mut writer = formula::Writer::new(seed, seed % 2 == 0);
        let block = if seed % 3 == 0 { writer.formula_with_table() } else { writer.formula(8) };
        right += usize::from(is_read_right(&block));
        let reading = read(&block);
        for format in MATH.formats().unwrap() {
            assert!(!reading.write(&format).unwrap().is_empty(), "{format} of seed {seed}");
        }
    }
    assert!(right >= 51, "{right} of 60");
}

#[test]
fn three_hundred_symbols_are_read_with_a_chart_in_proportion() {
    let s = style(1);
    let long = |turns: usize| {
        let terms = (0..turns).flat_map(|_| samples(&s).into_iter().take(5));
        terms.map(|(block, _)| block).reduce(|sum, term| sum.then(s.glyph("+")).then(term)).unwrap()
    };
    let (short, long) = (long(2), long(8));
    assert!(long.symbols.len() > 300 && is_read_right(&long));
    let edges = |block| read(block).forest().effort().edges;
    assert!(edges(&long) < 8 * edges(&short));
}

#[test]
fn order_ids_shift_and_scale_change_nothing() {
    let mut rng = fastrand::Rng::with_seed(7);
    for seed in 0..12 {
        let plain = scene(&formula::Writer::new(20_000 + seed, true).formula(10));
        let (mut moved, scale) = (plain.clone(), 10_f64.powi(rng.i32(-5..6)) * 1.7);
        rng.shuffle(&mut moved.objects);
        for (id, object) in moved.objects.iter_mut().enumerate() {
            let r = object.rect;
            object.rect =
                [r.left - 31.0, r.top + 977.0, r.right - 31.0, r.bottom + 977.0].map(|side| side * scale).into();
            object.id = format!("other {id}");
        }
        let [plain, moved] = [plain, moved].map(|scene| MATH.read(&scene).unwrap());
        assert_eq!((plain.write("latex").unwrap(), plain.cost()), (moved.write("latex").unwrap(), moved.cost()));
    }
}

#[test]
fn the_grammar_chooses_among_candidate_labels() {
    let s = style(1);
    let with = |block: Block, at: usize, labels: &[(&str, Option<f64>)]| {
        let mut scene = scene(&block);
        scene.objects[at].labels = labels.iter().map(|&(label, score)| Candidate::new(label, score)).collect();
        latex(&scene)
    };
    let fraction = s.fraction(row(&s, "a + b"), row(&s, "2"));
    assert_eq!(with(fraction, 0, &[("=", Some(0.7)), ("-", Some(0.3))]), r"\frac{a + b}{2}");
    assert_eq!(with(row(&s, "f ( x )"), 1, &[("c", None), ("1", None), ("(", None)]), "f (x)");
    assert_eq!(with(row(&s, "x + 1"), 0, &[("x", Some(0.02)), ("u", Some(0.98))]), "u + 1");
}

#[test]
fn labels_may_be_unicode_or_unknown_and_stay_text() {
    let relabelled = |labels: [&str; 3]| {
        let mut scene = scene(&row(&style(1), "a \\lt c"));
        scene.objects.iter_mut().zip(labels).for_each(|(object, label)| object.labels[0].label = label.into());
        MATH.read(&scene).unwrap()
    };
    assert_eq!(relabelled(["α", "<", "π"]).write("latex").unwrap(), r"\alpha < \pi");
    assert_eq!(relabelled(["α", "<", "π"]).labels(), relabelled([r"\alpha", r"\lt", r"\pi"]).labels());
    let odd = relabelled([r"\input", r"\le", "}</mi>$"]);
    assert_eq!(odd.write("latex").unwrap(), r"\mathrm{input} \leq \text{\}\textless{}/mi\textgreater{}\$}");
    assert!(odd.write("mathml").unwrap().contains("<mi>}&lt;/mi&gt;$</mi>"));
    assert!(!odd.to_svg(None).unwrap().contains("</mi>"));
}

#[test]
fn what_belongs_nowhere_is_left_over() {
    let mut scene = scene(&row(&style(1), "a + b = c"));
    scene.objects.push(Object::new("stray", "z", [1.0, 6.0, 1.5, 6.5]));
    let reading = MATH.read(&scene).unwrap();
    assert_eq!(
        (reading.write("latex").unwrap().as_str(), reading.left_over()),
        ("a + b = c", &["stray".to_owned()][..])
    );
    assert_eq!(latex(&Scene::new("empty", [])), "");
    let mathml = MATH.read(&Scene::new("empty", [])).unwrap().write("mathml").unwrap();
    assert!(mathml.starts_with("<math ") && mathml.ends_with("<mrow></mrow></math>"), "{mathml}");
}

#[test]
fn scattered_boxes_give_a_small_chart() {
    let mut rng = fastrand::Rng::with_seed(3);
    let object = |id: usize| {
        let (x, y, label) = (250.0 * rng.f64(), 150.0 * rng.f64(), ["a", "2", "-", "(", ")"][id % 5]);
        Object::new(id.to_string(), label, [x, y, x + 3.0 + 12.0 * rng.f64(), y + 3.0 + 12.0 * rng.f64()])
    };
    let reading = MATH.read(&Scene::new("junk", (0..100).map(object))).unwrap();
    assert!(!reading.left_over().is_empty() && reading.forest().effort().edges < 100_000);
}

#[test]
fn a_faulty_or_oversized_scene_is_refused() {
    let object = |id: &str, right| Object::new(id, "x", [0.0, 0.0, right, 1.0]);
    let refusal = |objects: Vec<Object>| MATH.read(&Scene::new("bad", objects)).unwrap_err().to_string();
    assert_eq!(refusal(vec![object("a", 1.0), object("a", 2.0)]), "two objects have the id `a`");
    assert!(refusal(vec![object("a", f64::NAN)]).starts_with("object `a`: the coordinate NaN"));
    let large = Scene::new("large", (0..100).map(|id| object(&id.to_string(), 1.0)));
    let error = MATH.clone().limits(Limits::default().memory(1 << 20)).read(&large).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    assert_eq!(error.to_string(), "a scene of 100 objects would pass the memory limit of 1.0 MiB");
}

#[test]
fn a_faulty_host_expander_is_an_error() {
    let mut engine = Engine::new();
    engine.register_expander("next", |objects, _| if objects.len() == 1 { vec![vec![7]] } else { panic!("lost") });
    engine.load("pair.fpatr", "pair ==> object[cover: A], object[cover: lazy next(A)].").unwrap();
    let error = |labels| engine.grammar().unwrap().read(&scene(&row(&style(1), labels))).unwrap_err().to_string();
    assert_eq!(error("a"), "`next` gave object 7, and the scene has 1");
    assert_eq!(error("a b"), "`next` panicked: lost");
}

#[test]
fn a_label_of_several_digits_is_a_number() {
    let objects = ["12", "+", "3.5"].into_iter().zip([0.0, 28.0, 56.0]);
    let scene = Scene::new("pdf", objects.map(|(label, x)| Object::new(label, label, [x, 0.0, x + 24.0, 20.0])));
    let reading = MATH.read(&scene).unwrap();
    assert_eq!([reading.write("term").unwrap(), reading.write("latex").unwrap()], ["add[12, 3.5]", "12 + 3.5"]);
    assert!(reading.write("mathml").unwrap().contains("<mn>12</mn>"));
}

#[test]
fn a_grammar_sets_how_tolerant_its_search_is() {
    let closed = "[dearest: 0, margin: 0, alternatives: 0, loose: 2]";
    let open = "[dearest: 7, margin: 5, alternatives: 16, loose: 3]";
    let left_over = |attempts: &str, edges: usize| {
        let option = format!("[attempts: [{attempts}], last_resort: {closed}, edges_each: {edges}]");
        let mut engine = Engine::new();
        engine.load("mine.fpatr", &format!("use math. parse_option(widening, {option}).")).unwrap();
        engine.grammar().unwrap().read(&scene(&row(&style(1), "a b"))).unwrap().left_over().len()
    };
    assert_eq!(left_over(closed, 400), 1);
    assert_eq!(left_over(&format!("{closed}, {open}"), 400), 0);
    assert_eq!(left_over(&format!("{closed}, {open}"), 0), 1);
}

#[test]
fn asking_for_more_readings_never_changes_the_best() {
    for seed in 0..150 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let object = |id: usize| {
            let (left, top, size) = (12.0 * id as f64 + 6.0 * rng.f64(), 16.0 * rng.f64(), 5.0 + 7.0 * rng.f64());
            Object::new(id.to_string(), ["x", "2", "-", "a"][rng.usize(..4)], [left, top, left + size, top + size])
        };
        let scene = Scene::new("test", (0..3).map(object));
        let (best, several) = (MATH.read(&scene).unwrap(), MATH.readings(&scene, 3).unwrap());
        assert_eq!((several[0].relations(), several[0].cost()), (best.relations(), best.cost()), "seed {seed}");
        assert!(several.is_sorted_by_key(Reading::cost), "seed {seed}");
    }
}

#[test]
fn a_symbol_far_from_the_rest_is_no_script() {
    let objects = [Object::new("x", "x", [0.0, 0.0, 10.0, 10.0]), Object::new("y", "y", [5e3, 4e3, 5010.0, 4010.0])];
    let reading = MATH.read(&Scene::new("test", objects)).unwrap();
    assert!(reading.relations().is_empty() && reading.is_doubtful());
}
