//! Reads a scene, or the true relations of one, from a JSON value.

use serde_json::{Map, Value};

use super::records::{excerpt, name, number};
use crate::notation::scene::{Candidate, Group, Object, Print, Rect, Relation, Scene, name_the_nameless};

const OBJECT_KEYS: [&str; 9] = ["id", "label", "labels", "score", "scores", "box", "text", "points", "strokes"];

type Fields = Map<String, Value>;

pub(super) fn id(record: &Value) -> Option<String> {
    name(field(record.as_object()?, "id")?)
}

pub(super) fn scene(record: &Value, id: &str) -> Result<Scene, String> {
    let fields = fields(record)?;
    let items = field(fields, "objects").and_then(Value::as_array);
    if let Some(strokes) = field(fields, "strokes").filter(|_| items.is_none_or(Vec::is_empty)) {
        let groups = field(fields, "groups").map(|groups| numbered(groups, "group", group)).transpose()?;
        let strokes = numbered(strokes, "stroke", polyline)?;
        let scene = Scene { groups: groups.unwrap_or_default(), ..Scene::of_strokes(id, strokes) };
        return scene.check().map(|()| scene);
    }
    let items = items.ok_or("a scene needs a list of `objects` or of `strokes`")?;
    let mut objects = Vec::with_capacity(items.len());
    for (position, item) in items.iter().enumerate() {
        objects.push(object(item).map_err(|cause| match self::id(item) {
            Some(id) => format!("object `{id}`: {cause}"),
            None => format!("object {} of {}: {cause}", position + 1, items.len()),
        })?);
    }
    name_the_nameless(&mut objects);
    let scene = Scene::new(id, objects);
    scene.check().map(|()| scene)
}

pub(super) fn relations(record: &Value, id: &str) -> Result<(String, Vec<Relation>), String> {
    let items = field(fields(record)?, "relations").and_then(Value::as_array).ok_or("it has no list of `relations`")?;
    let relation = |item: &Value| {
        let names = item.as_array().and_then(|parts| parts.iter().map(name).collect::<Option<Vec<_>>>());
        match names.as_deref() {
            Some([from, name, to]) => Ok(Relation::new(from, name, to)),
            _ => Err(format!("{} is not a relation such as [\"a\", \"sup\", \"b\"]", excerpt(item))),
        }
    };
    Ok((id.to_owned(), items.iter().map(relation).collect::<Result<_, _>>()?))
}

pub(super) fn fields(value: &Value) -> Result<&Fields, String> {
    value.as_object().ok_or_else(|| format!("expected a JSON object in braces, found {}", excerpt(value)))
}

/// The value under a key written in any case. A null counts as absent.
pub(super) fn field<'a>(fields: &'a Fields, key: &str) -> Option<&'a Value> {
    let found = fields.iter().find(|(written, _)| written.trim().eq_ignore_ascii_case(key));
    found.map(|(_, value)| value).filter(|value| !value.is_null())
}

fn object(value: &Value) -> Result<Object, String> {
    let fields = fields(value)?;
    let points = field(fields, "points").map(polyline).transpose()?.unwrap_or_default();
    let strokes = field(fields, "strokes").map(|strokes| list(strokes, polyline)).transpose()?.unwrap_or_default();
    let rect = match field(fields, "box") {
        Some(sides) => <[f64; 4]>::try_from(list(sides, number).map_err(|cause| format!("in its `box`, {cause}"))?)
            .map_err(|_| format!("the box {} is not four numbers: left, top, right, bottom", excerpt(sides)))?
            .into(),
        None => Rect::around_points(points.iter().chain(strokes.iter().flatten()))
            .ok_or("it needs a `box`, `points` or `strokes`")?,
    };
    let others = fields.iter().filter(|(key, _)| !OBJECT_KEYS.iter().any(|own| key.trim().eq_ignore_ascii_case(own)));
    let attribute = |value: &Value| name(value).or_else(|| value.as_bool().map(|flag| flag.to_string()));
    Ok(Object {
        id: field(fields, "id").map(word).transpose()?.unwrap_or_default(),
        labels: candidates(fields)?,
        rect,
        text: field(fields, "text").map(word).transpose()?,
        points,
        strokes,
        print: print(fields),
        attributes: others.filter_map(|(key, value)| Some((key.clone(), attribute(value)?))).collect(),
    })
}

/// The indices under `strokes`.
pub(super) fn strokes_of(fields: &Fields) -> Result<Vec<usize>, String> {
    let index = |value: &Value| {
        let index = number(value).ok().filter(|index| *index >= 0.0 && index.fract() == 0.0);
        index.map(|index| index as usize).ok_or_else(|| format!("{} is not the index of a stroke", excerpt(value)))
    };
    list(field(fields, "strokes").ok_or("it has no `strokes`")?, index)
}

fn group(value: &Value) -> Result<Group, String> {
    let fields = fields(value)?;
    let strokes = strokes_of(fields)?;
    let cost = match (field(fields, "cost"), field(fields, "score").map(number).transpose()?) {
        (Some(cost), _) => number(cost)?,
        (None, Some(score @ 0.0..=1.0)) => -score.max(f64::MIN_POSITIVE).ln(),
        (None, Some(score)) => return Err(format!("the score {score} is not a probability")),
        (None, None) => 0.0,
    };
    Ok(Group::new(strokes, candidates(fields)?, cost))
}

/// Other kinds of scene have their own uses for these keys, so any that are not lengths are only attributes.
fn print(fields: &Fields) -> Option<Print> {
    let size = number(field(fields, "size")?).ok().filter(|size| Print::SIZES.contains(size))?;
    let baseline = number(field(fields, "baseline")?).ok()?;
    let advance = field(fields, "advance").and_then(|ends| list(ends, number).ok()?.try_into().ok());
    Some(Print { advance, ..Print::new(field(fields, "font").and_then(name).unwrap_or_default(), size, baseline) })
}

/// One label, a list of them, or a map from label to score. Scores may also stand in a list of their own.
fn candidates(fields: &Fields) -> Result<Vec<Candidate>, String> {
    let mut candidates = match field(fields, "labels").or(field(fields, "label")).ok_or("it has no `label`")? {
        Value::Object(scores) if field(scores, "label").is_none() => {
            scores.iter().map(|(label, score)| scored(&label.as_str().into(), Some(score))).collect()
        }
        many @ Value::Array(_) => list(many, candidate),
        one => candidate(one).map(|one| vec![one]),
    }?;
    if let Some(scores) = field(fields, "scores") {
        let scores = list(scores, number)?;
        if scores.len() != candidates.len() {
            return Err(format!("it has {} labels and {} scores", candidates.len(), scores.len()));
        }
        candidates.iter_mut().zip(scores).for_each(|(candidate, score)| candidate.score = Some(score));
    }
    Ok(candidates)
}

fn candidate(value: &Value) -> Result<Candidate, String> {
    match value {
        Value::Array(pair) if pair.len() == 2 => scored(&pair[0], Some(&pair[1])),
        Value::Object(fields) => {
            scored(field(fields, "label").ok_or("a candidate has no `label`")?, field(fields, "score"))
        }
        label => scored(label, None),
    }
}

fn scored(label: &Value, score: Option<&Value>) -> Result<Candidate, String> {
    let text = word(label)?;
    // JSON reads `"\times"` as a tab and `imes`. The excerpt writes the escape as the file does.
    if let [b'\x08' | b'\x0C' | b'\n' | b'\r' | b'\t', b'a'..=b'z', ..] = text.as_bytes() {
        return Err(format!(
            "the label {} starts with a control character; write each backslash twice",
            excerpt(label)
        ));
    }
    Ok(Candidate::new(text.trim(), score.filter(|score| !score.is_null()).map(number).transpose()?))
}

pub(super) fn word(value: &Value) -> Result<String, String> {
    name(value).ok_or_else(|| format!("{} is not a string or a number", excerpt(value)))
}

/// Values after a point's x and y, such as time or pressure, are passed over.
fn polyline(value: &Value) -> Result<Vec<[f64; 2]>, String> {
    list(value, |point| match (point.get(0).or(point.get("x")), point.get(1).or(point.get("y"))) {
        (Some(x), Some(y)) => Ok([number(x)?, number(y)?]),
        _ => Err(format!("{} is not a point such as [3, 4]", excerpt(point))),
    })
}

fn list<T>(value: &Value, item: impl Fn(&Value) -> Result<T, String>) -> Result<Vec<T>, String> {
    value.as_array().ok_or_else(|| format!("{} is not a list", excerpt(value)))?.iter().map(item).collect()
}

/// A list whose errors name the item by its index.
pub(super) fn numbered<T>(
    value: &Value,
    noun: &str,
    item: impl Fn(&Value) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    let items = value.as_array().ok_or_else(|| format!("the `{noun}s` {} are not a list", excerpt(value)))?;
    items.iter().enumerate().map(|(at, value)| item(value).map_err(|cause| format!("{noun} {at}: {cause}"))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::scenes::{BadScene, read};

    const CLEAN: &str = r#"{"id": "1", "objects": [{"id": "0", "label": "é", "box": [0, 1, 2, 3]}]}"#;

    fn all(text: &str) -> Vec<Result<Scene, BadScene>> {
        read(text.as_bytes(), "test", 1 << 20).collect()
    }

    #[test]
    fn other_spellings_give_the_same_scene() {
        assert_eq!(all(CLEAN), [Ok(Scene::new("1", [Object::new("0", "é", [0.0, 1.0, 2.0, 3.0])]))]);
        for text in [
            "[\r\n {\"objects\": [\r\n  {\"label\": \"e\\u0301\", \"box\": [\"0\", 1, 2.0, \" 3\"]}\r\n ]}\r\n]",
            "\n\n{\"ID\": 1, \"objects\": [{\"id\": 0.0, \"labels\": [\"é\"], \"Box\": [0,1,2,3], \"text\": null}]}\n\n",
        ] {
            assert_eq!(all(text), all(CLEAN), "{text}");
        }
    }

    #[test]
    fn candidates_come_in_four_forms() {
        for labels in [
            r#"{"X": 0.25, "x": 0.75}"#,
            r#"[["X", 0.25], ["x", "0.75"]]"#,
            r#"[{"label": "X", "score": 0.25}, {"label": "x", "score": 0.75}]"#,
            r#"["X", "x"], "scores": [0.25, 0.75]"#,
        ] {
            let scene =
                all(&format!(r#"{{"objects": [{{"box": [0,0,1,1], "labels": {labels}}}]}}"#)).remove(0).unwrap();
            assert_eq!(scene.objects[0].labels, [Candidate::new("X", Some(0.25)), Candidate::new("x", Some(0.75))]);
            assert_eq!(scene.objects[0].label(), "x");
        }
    }

    #[test]
    fn a_label_that_lost_its_backslash_to_an_escape_is_refused() {
        for label in [r"\times", r"\frac", r"\beta", r"\neq", r"\rho"] {
            let cause = all(&CLEAN.replace('é', label)).remove(0).unwrap_err().cause;
            assert!(cause.contains(label) && cause.ends_with("write each backslash twice"), "{cause}");
        }
    }

    #[test]
    fn a_bad_line_is_named_and_the_rest_are_read() {
        let swapped = CLEAN.replace("0, 1, 2, 3", "2, 1, 0, 3");
        let results = all(&format!("{{\"objects\": [\n{CLEAN}\nnonsense\n{swapped}\n{CLEAN}"));
        let lines: Vec<_> = results.iter().map(|result| result.as_ref().err().and_then(|bad| bad.line)).collect();
        assert_eq!(lines, [Some(1), None, Some(3), Some(4), None]);
        assert!(results[0].as_ref().unwrap_err().cause.starts_with("not JSON at line 1,"));
        assert!(results[3].as_ref().unwrap_err().cause.starts_with("object `0`: the box [2, 1, 0, 3] has its corners"));
    }
}
