//! Each part of the standard that bears on where ink lies.

use super::*;

fn ink(body: &str) -> Read<Scene> {
    read(&Document::parse(&format!("<ink xmlns='http://www.w3.org/2003/InkML'>{body}</ink>")).unwrap(), "s")
}

fn symbol(label: &str, members: &str) -> String {
    format!("<traceGroup><annotation type='truth'>{label}</annotation>{members}</traceGroup>")
}

fn format(channels: &[&str]) -> String {
    let channels: String = channels.iter().map(|channel| format!("<channel name={channel}/>")).collect();
    format!("<traceFormat>{channels}</traceFormat>")
}

/// Strokes as `1 2, 3 4 | 5 6`.
fn spelled(strokes: &[Vec<[f64; 2]>]) -> String {
    let point = |point: &[f64; 2]| point.map(|value| ((value * 1e6).round() / 1e6 + 0.0).to_string()).join(" ");
    strokes.iter().map(|stroke| stroke.iter().map(point).collect::<Vec<_>>().join(", ")).collect::<Vec<_>>().join(" | ")
}

/// The strokes of one symbol with these members, after `head`.
fn strokes(head: &str, members: &str) -> String {
    spelled(&ink(&format!("{head}{}", symbol("x", members))).unwrap().objects[0].strokes)
}

fn objects(body: &str) -> Vec<String> {
    let scene = ink(body).unwrap();
    let loose = (!scene.loose_strokes.is_empty()).then(|| format!("loose: {}", spelled(&scene.loose_strokes)));
    scene
        .objects
        .iter()
        .map(|object| format!("{}: {}", object.label(), spelled(&object.strokes)))
        .chain(loose)
        .collect()
}

#[test]
fn innermost_groups_are_objects() {
    let scene = ink("<traceFormat><channel name='T'/><channel name='X'/><channel name='Y'/></traceFormat>
        <annotation type='truth'>$y$</annotation> <trace xml:id='t'>0 1 2, 9 3 -4.5</trace>
        <traceGroup xml:id='t'><annotation type='truth'>Segmentation</annotation>
          <traceGroup xml:id='a'><annotation type='truth'>&lt;</annotation><traceView traceDataRef='#t'/></traceGroup>
          <traceGroup><annotation>2</annotation><trace>0 5 6</trace></traceGroup>
        </traceGroup>")
    .unwrap();
    let objects: Vec<_> = scene.objects.iter().map(|object| (&*object.id, object.label(), object.rect)).collect();
    assert_eq!(objects, [("a", "<", [1.0, -4.5, 3.0, 2.0].into()), ("1", "2", [5.0, 6.0, 5.0, 6.0].into())]);
}

#[test]
fn values_in_every_spelling() {
    let trace = |text: &str| strokes("", &format!("<trace>{text}</trace>"));
    assert_eq!(trace("10 20,'2'3,\"1\"-1,1-1,!0 *"), "10 20, 12 23, 15 25, 19 26, 0 26");
    assert_eq!(trace("#1E-#a, #E#0, '#2 ' - 1"), "30 -10, 14 0, 16 -1");
    assert_eq!(trace("1.5.5, 1e1-2E-1, +3 4TF, 5<!-- c --> 6 n/a,"), "1.5 0.5, 10 -0.2, 3 4, 5 6");
    assert_eq!(trace("1 2, ? ?, 3 4"), "1 2 | 3 4");
    for bad in ["1", "1 é", "1px 2", "# 1", "1 -", "1 2e"] {
        let error = ink(&symbol("x", &format!("<trace>{bad}</trace>"))).unwrap_err();
        assert_eq!(error, format!("line 1: `{bad}` is not a point with an x and a y"));
    }
}

#[test]
fn axes_are_turned_and_brought_to_one_unit() {
    let point = |channels: &[&str]| strokes(&format(channels), "<trace>1 2</trace>");
    assert_eq!(point(&["'X'", "'Y' orientation='-ve'"]), "1 -2");
    assert_eq!(point(&["'Y'", "'X' orientation='-ve'"]), "-2 1");
    assert_eq!(point(&["'X' units='mm'", "'Y' units='cm'"]), "1 20");
    let source = format!(
        "<context><inkSource>{}<channelProperties>
           <channelProperty channel='X' name='resolution' value='100' units='1/cm'/>
           <channelProperty channel='Y' name='resolution' value='200' units='1/cm'/>
         </channelProperties></inkSource></context>",
        format(&["'X' type='integer' units='cm'", "'Y' type='integer' units='cm'"])
    );
    assert_eq!(strokes(&source, "<trace>1 2</trace>"), "1 1");
}

#[test]
fn each_trace_has_its_own_context() {
    let swapped = format(&["'Y'", "'X'"]);
    let head = format!(
        "<definitions><context xml:id='heir' contextRef='#a'/><context xml:id='a' traceFormatRef='#f'/>{}
         <inkSource xml:id='pen'>{swapped}</inkSource><context xml:id='b' inkSourceRef='#pen'/></definitions>",
        swapped.replace("<traceFormat", "<traceFormat xml:id='f'")
    );
    let traces = ["", "#a", "#heir", "#b", "#DefaultContext"].map(|id| format!("<trace contextRef='{id}'>1 2</trace>"));
    assert_eq!(strokes(&head, &traces.concat()), "1 2 | 2 1 | 2 1 | 2 1 | 1 2");

    let plain = symbol("x", "<trace>1 2</trace>");
    assert_eq!(
        objects(&format!("{head}<traceGroup contextRef='#a'>{plain}</traceGroup>{plain}")),
        ["x: 2 1", "x: 1 2"]
    );
    let stream = format!(
        "{plain}<context>{swapped}</context>{plain}<context><brush/></context>{plain}
         <context contextRef='#DefaultContext'/>{plain}"
    );
    assert_eq!(objects(&stream), ["x: 1 2", "x: 2 1", "x: 2 1", "x: 1 2"]);
}

#[test]
fn a_canvas_transform_moves_the_ink() {
    let head = |mapping: &str| format!("<context><canvasTransform>{mapping}</canvasTransform></context>");
    let point = |mapping: &str| strokes(&head(mapping), "<trace>1 2</trace>");
    assert_eq!(point("<mapping type='affine'><affine>2 0 10, 0 -1 5,</affine></mapping>"), "12 3");
    let flip = "<mapping type='affine'><bind source='Y'/><bind target='Y'/><affine>-3 1</affine></mapping>";
    let force = "<mapping type='table'><bind target='F'/></mapping>";
    assert_eq!(point(&format!("<mapping type='product'>{flip}{force}</mapping>")), "1 -5");
    let error = |mapping: &str| ink(&(head(mapping) + "<trace>1 2</trace>")).unwrap_err();
    assert!(error("<mapping type='mathml'/>").contains("a `mathml` mapping of X or Y cannot be read"));
    assert!(error("<mapping xml:id='m' mappingRef='#m'/>").contains("holds itself"));
    assert!(error("<mapping type='affine'><affine>1 0, 0</affine></mapping>").contains("needs a row"));
}

#[test]
fn a_lifted_pen_leaves_no_ink() {
    assert_eq!(strokes("", "<trace>1 2</trace><trace type='penUp'>3 4</trace>"), "1 2");
    let head = "<traceFormat><channel name='X'/><channel name='Y'/>
        <intermittentChannels><channel name='S' type='boolean'/></intermittentChannels></traceFormat>";
    assert_eq!(
        strokes(head, "<trace type='indeterminate'>0 0, 1 1 T, 2 2, 3 3 F, 4 4 ?, 5 5T</trace>"),
        "1 1, 2 2 | 5 5"
    );
    assert_eq!(strokes(head, "<trace>0 0, 1 1</trace>"), "0 0, 1 1");
    assert_eq!(objects(&(symbol("x", "<trace>1 2</trace>") + "<trace type='penUp'>3 4</trace>")), ["x: 1 2"]);
}

#[test]
fn a_continued_trace_is_one_stroke() {
    let traces =
        "<trace xml:id='a' continuation='begin'>1 1</trace><trace continuation='end' priorRef='#a'>2 2</trace>";
    assert_eq!(strokes("", &format!("{traces}<trace>3 3</trace>")), "1 1, 2 2 | 3 3");
}

const DEFINED: &str = "<definitions><traceGroup xml:id='g'>
    <trace xml:id='a'>1 1, 2 2, 3 3</trace><traceGroup><trace>4 4, 5 5</trace><trace>6 6, 7 7</trace></traceGroup>
    </traceGroup><traceView xml:id='v' traceDataRef='#a' from='2'/></definitions>";

#[test]
fn views_select_ranges_at_any_depth() {
    let view = |attributes: &str| strokes(DEFINED, &format!("<traceView traceDataRef={attributes}/>"));
    assert_eq!(view("'#a' from='2' to='2'"), "2 2");
    assert_eq!(view("'#v' from='2'"), "3 3");
    assert_eq!(view("'#g' to='1'"), "1 1, 2 2, 3 3");
    assert_eq!(view("'#g' from='1:3' to='2 : 2:1'"), "3 3 | 4 4, 5 5 | 6 6");
    let error = |attributes: &str| ink(&format!("{DEFINED}<traceView traceDataRef={attributes}/>")).unwrap_err();
    assert_eq!(error("'#a' to='4'"), "line 3: this selects 1 to 4 of 3");
    assert_eq!(error("'#a' from='0'"), "line 3: this selects 0 to 3 of 3");
    assert_eq!(error("'#a' from='1:1'"), "line 3: this selects within a point");
    assert_eq!(error("'other.inkml#a'"), "line 3: no trace in this file has the id `other.inkml#a`");
}

#[test]
fn a_labelled_view_is_a_symbol_and_what_it_views_is_not() {
    let traces = "<trace xml:id='a'>1 1</trace><trace xml:id='b'>2 2</trace>";
    let views = "<traceView xml:id='all'><annotation>xy</annotation>
        <traceView><annotation>x</annotation><traceView traceDataRef='#a'/></traceView>
        <traceView traceDataRef='#b'><annotation type='truth'>y</annotation></traceView></traceView>
        <traceView traceDataRef='#all'/>";
    for store in [traces.into(), format!("<traceGroup>{traces}</traceGroup>"), symbol("xy", traces)] {
        assert_eq!(objects(&(store + views)), ["x: 1 1", "y: 2 2"]);
    }
}

#[test]
fn ink_in_no_symbol_is_kept_apart() {
    let part = symbol("x", "<traceView traceDataRef='a' from='2' to='2'/>");
    let body = format!("<trace id='a'>1 1, 2 2, 3 3</trace>{}", symbol("all", &format!("{part}<trace>4 4</trace>")));
    assert_eq!(objects(&body), ["x: 2 2", "loose: 1 1 | 3 3 | 4 4"]);
}

#[test]
fn references_without_end_are_refused() {
    assert!(ink("<traceView xml:id='v' traceDataRef='#v'/>").unwrap_err().contains("a view of itself"));
    assert!(ink("<context xml:id='c' contextRef='#c'/>").unwrap_err().contains("based on itself"));
    let doubling = |n| {
        format!("<traceGroup xml:id='{}'>{}</traceGroup>", n + 1, format!("<traceView traceDataRef='{n}'/>").repeat(2))
    };
    let body = format!("<trace xml:id='0'>1 1</trace>{}", (0..60).map(doubling).collect::<String>());
    assert!(ink(&body).unwrap_err().contains("the views repeat more than the limit"));
}

#[test]
fn ink_with_no_labels_is_bare_strokes() {
    let bare = Scene::of_strokes("s", [vec![[1.0, 2.0]], vec![[3.0, 4.0]]]);
    assert_eq!(ink("<trace>1 2</trace><traceGroup><trace>3 4</trace></traceGroup>"), Ok(bare));
    let unlabelled = symbol("x", "<trace>3 4</trace>") + "\n<traceGroup><trace>1 2</trace></traceGroup>";
    let unlabelled = ink(&unlabelled).unwrap_err();
    assert!(unlabelled.starts_with("line 2: this group has no label"));
}
