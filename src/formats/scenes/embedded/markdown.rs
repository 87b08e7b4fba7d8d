//! The scene in a note of Obsidian's Excalidraw plugin, an `.excalidraw.md`.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{json, lz_string};

/// Whether a file with this first line may be such a note.
pub(crate) fn may_start_markdown(line: &str) -> bool {
    line == "---" || ["Excalidraw Data", "Text Elements", "Drawing"].contains(&heading(line).unwrap_or_default())
}

fn heading(line: &str) -> Option<&str> {
    line.starts_with('#').then(|| line.trim_start_matches('#').trim())
}

/// The scene is a fenced block under the last heading `Drawing`. Nothing, if there is no such block.
pub(crate) fn in_markdown(note: &str, max_bytes: usize) -> Option<Result<Value, String>> {
    let lines: Vec<&str> = note.lines().collect();
    let (before, after) = lines.split_at(lines.iter().rposition(|line| heading(line) == Some("Drawing"))?);
    let mut block = after.iter().map(|line| line.trim()).skip_while(|line| !line.starts_with("```"));
    let is_compressed = block.next()?.contains("compressed-json");
    let body = block.take_while(|line| !line.starts_with("```")).collect::<Vec<_>>().join("\n");
    let body = if is_compressed { lz_string::from_base64(&body, max_bytes) } else { Ok(body) };
    let mut scene = body.and_then(|body| json(body.as_bytes()));
    let texts = listed_texts(before);
    let elements = scene.iter_mut().filter_map(|scene| scene.get_mut("elements")?.as_array_mut()).flatten();
    for element in elements.filter(|element| element["rawText"].is_string()) {
        // The note may have been edited as text since the block was written, and then the plugin believes the note.
        let listed = element["id"].as_str().and_then(|id| texts.get(id));
        if let Some(text) = listed.filter(|text| element["rawText"].as_str().map(str::trim) != Some(text.as_str())) {
            element["originalText"] = text.as_str().into();
        }
    }
    Some(scene)
}

/// Under the heading `Text Elements`, each text ends with ` ^` and the id of its element.
fn listed_texts<'a>(lines: &[&'a str]) -> FxHashMap<&'a str, String> {
    let (mut texts, mut text) = (FxHashMap::default(), String::new());
    for line in lines.iter().skip_while(|line| heading(line) != Some("Text Elements")).skip(1) {
        match line.trim_end().rsplit_once(" ^").filter(|(_, id)| id.len() == 8 && !id.contains(' ')) {
            Some((last, id)) => drop(texts.insert(id, (std::mem::take(&mut text) + last).trim().to_owned())),
            None => text.extend([line, "\n"]),
        }
    }
    texts
}
