//! `fpatr parse` for scenes: the loop over a batch, whatever reads each scene.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fpatr::formats::scenes::BadScene;
use fpatr::{Costs, Relation, Scene};
use miette::miette;

use super::expect::Score;
use super::folder::Folder;
use super::outcome::{Outcome, one_line};
use super::source::{self, Scenes};
use crate::cli::commands::parse::batch::{self, Progress};
use crate::cli::commands::parse::flags::{Args, SentenceArgs, warn_of_idle_flags};
use crate::cli::diagnostics::{self, report};
use crate::cli::status::{Abort, Status, judging};

/// A scene with the name of its file, or the id of one that cannot be read with the reason.
type Input = Result<(Scene, Arc<str>), (String, String)>;

/// The one of `known` that `--to` names, or else the first.
pub fn format<'a>(args: &Args, known: &[&'a str]) -> miette::Result<&'a str> {
    let Some(name) = &args.to else { return Ok(known[0]) };
    let found = known.iter().copied().find(|known| known.eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        miette!(help = format!("choose from {}", known.join(", ")), "this grammar cannot write `{name}`")
    })
}

/// Reads every scene of the inputs with `work`, on all cores. It is given the truth only if misses are to be drawn,
/// and the scene's number only if several must share one document.
pub fn each(
    args: &Args,
    format: &str,
    work: impl Fn(&Scene, Option<&[Relation]>, Option<usize>) -> miette::Result<Outcome> + Sync,
) -> Result<Status, Abort> {
    let SentenceArgs { costs, suite, stats } = args.sentences;
    warn_of_idle_flags("scenes", &[("--costs", costs), ("--suite", suite), ("--stats", stats)]);
    judging(args.if_unfinished(), |status| read_all(args, format, work, status))
}

fn read_all(
    args: &Args,
    format: &str,
    work: impl Fn(&Scene, Option<&[Relation]>, Option<usize>) -> miette::Result<Outcome> + Sync,
    status: &mut Status,
) -> Result<(), Abort> {
    let most = args.options.max_file_size;
    let truth = args.scenes.expect.as_deref().map(|path| super::expect::read_truth([path], most)).transpose()?;
    if let Some(path) = args.scenes.expect.as_ref().filter(|_| truth.as_ref().is_some_and(|truth| truth.is_empty())) {
        return Err(miette!("the truth holds no scene: `{}` is empty", path.display()).into());
    }
    let mut score = truth.as_ref().map(|truth| Score::new(truth, args.scenes.misses.as_deref())).transpose()?;
    // The folder is made first, since an input may be named by a path through it.
    let mut folder = args.scenes.out.as_deref().map(Folder::new).transpose()?;
    let has_document = AtomicBool::new(false);
    let inputs = batch::inputs(&args.inputs).flat_map(|(file, reader)| {
        let mut failure = None;
        let scenes = reader.and_then(|reader| source::open(reader, &file, args)).map(|scenes| match scenes {
            Scenes::Stream(scenes) => scenes,
            Scenes::Formulas(formulas) => {
                has_document.store(true, Ordering::Relaxed);
                Box::new(formulas.into_iter())
            }
        });
        let scenes =
            scenes.map_err(|error| failure = Some(Err((file.clone(), format!("cannot read `{file}`: {error}")))));
        let named = |bad: BadScene| (bad.id.clone(), bad.to_string());
        let file = Arc::<str>::from(file);
        scenes.into_iter().flatten().map(move |scene| Ok((scene.map_err(named)?, file.clone()))).chain(failure)
    });
    let mut inputs = inputs.fuse();
    // Other formats are not made to wait for a second scene.
    let is_one_document = folder.is_none() && matches!(format, "mermaid" | "bpmn" | "pseudocode");
    let first_two: Vec<_> = inputs.by_ref().take(if is_one_document { 2 } else { 0 }).collect();
    let is_shared = first_two.len() == 2;
    let inputs = first_two.into_iter().chain(inputs).enumerate();
    let read = |(number, scene): (usize, Input)| match scene {
        Err((id, cause)) => (id, None, Err(miette!("{cause}"))),
        Ok((scene, file)) => {
            let truth = truth.as_ref().filter(|_| args.scenes.misses.is_some()).and_then(|truth| truth.get(&scene.id));
            let outcome = work(&scene, truth.map(Vec::as_slice), is_shared.then_some(number));
            let outcome = outcome.map(|mut outcome| {
                let unread = loose_strokes(&scene);
                outcome.fails |= args.scenes.strict && unread.is_some();
                outcome.notes.extend(unread);
                outcome
            });
            let place = format!("scene `{}`", scene.id);
            (scene.id, Some(file).filter(|_| !args.inputs.is_empty()), outcome.map_err(|error| error.wrap_err(place)))
        }
    };

    // A run with `--expect` is made for its score, unless some output is asked for.
    let is_quiet = score.is_some() && args.to.is_none() && !args.count;
    if is_shared && format == "mermaid" && !is_quiet {
        writeln!(io::stdout(), "flowchart TB")?;
    }
    let verdicts = || -> Box<dyn Write> { if is_quiet { Box::new(io::stdout()) } else { Box::new(io::stderr()) } };
    let (progress, mut pictures, mut done) = (Progress::new(&[]), Vec::new(), 0);
    let mut write = |id: String, file: Option<Arc<str>>, outcome: miette::Result<Outcome>| -> Result<(), Abort> {
        if let Some(score) = &mut score {
            score.add(&id, outcome.as_ref().ok(), &mut verdicts())?;
        }
        let text = match outcome {
            Ok(outcome) => {
                status.worsen(Status::failure_if(outcome.fails));
                outcome
                    .notes
                    .iter()
                    .try_for_each(|note| writeln!(io::stderr(), "{}", one_line(&format!("{id}: {note}"))))?;
                if let Some(folder) = &mut folder {
                    return Ok(folder.write(&id, extension(format), &outcome.text)?);
                }
                outcome.text
            }
            Err(error) => {
                *status = Status::Error;
                let line = error_line(&id, &error, format);
                report(file.into_iter().fold(error, |error, file| error.wrap_err(format!("in `{file}`"))));
                line
            }
        };
        match format {
            _ if is_quiet || folder.is_some() => {}
            "svg" => pictures.extend((!text.is_empty()).then_some(text)),
            _ => io::stdout().write_all(text.as_bytes())?,
        }
        Ok(())
    };
    let emit = |(id, file, outcome)| {
        diagnostics::check_printing()?;
        done += 1;
        progress.advance(done, 1);
        progress.aside(|| write(id, file, outcome))
    };
    batch::in_order(args.threads(), inputs, |scene, send| _ = send(read(scene)), emit)?;
    drop(progress);
    io::stdout().write_all(stacked(pictures).as_bytes())?;
    if done == 0 && !has_document.load(Ordering::Relaxed) {
        return Err(miette!("the input holds no scene: {} is empty", batch::names(&args.inputs)).into());
    }
    status.worsen(score.map_or(Ok(Status::Success), |score| score.finish(&mut verdicts()))?);
    Ok(())
}

fn loose_strokes(scene: &Scene) -> Option<String> {
    let [x, y] = scene.loose_strokes.first().filter(|_| !scene.objects.is_empty())?.first()?;
    Some(match scene.loose_strokes.len() {
        1 => format!("1 stroke is in no labelled group, and is not read; it starts at {x}, {y}"),
        count => format!("{count} strokes are in no labelled group, and are not read; the first starts at {x}, {y}"),
    })
}

/// A note on the bare strokes that a reading has put in no symbol.
pub fn set_aside(strokes: &[usize]) -> Option<String> {
    let indices: Vec<String> = strokes.iter().map(usize::to_string).collect();
    let noun = if strokes.len() == 1 { "stroke" } else { "strokes" };
    (!strokes.is_empty()).then(|| format!("set aside as stray: {noun} {}", indices.join(", ")))
}

/// The costs that `--fitted` names, or else those beside the grammar.
pub fn costs(args: &Args) -> miette::Result<Option<Costs>> {
    let beside = ["costs", "COSTS"].map(|extension| args.grammar.with_extension(extension));
    let beside = beside.into_iter().find(|path| args.grammar.is_file() && path.is_file());
    let Some(path) = args.scenes.fitted.clone().or(beside) else { return Ok(None) };
    args.options.read(&path)?.parse().map(Some).map_err(|error| miette!("{}: {error}", path.display()))
}

fn extension(format: &str) -> &str {
    match format {
        "json" | "svg" | "dot" | "bpmn" => format,
        "mermaid" => "mmd",
        "latex" => "tex",
        "mathml" => "mml",
        _ => "txt",
    }
}

/// What stands in the output for a scene that cannot be read, so that the lines keep their places.
fn error_line(id: &str, error: &miette::Report, format: &str) -> String {
    let message = error.chain().map(ToString::to_string).collect::<Vec<_>>().join(": ");
    match format {
        "json" => format!("{{\"id\":{},\"error\":{}}}\n", serde_json::json!(id), serde_json::json!(message)),
        "svg" | "bpmn" | "mermaid" | "dot" => String::new(),
        // A comment in LaTeX and in .fpatr, and plain text in XML.
        _ => format!("% error: {}\n", one_line(&message).replace('<', "‹").replace('>', "›").replace('&', "＆")),
    }
}

/// Several SVG documents as one, each under the last.
pub fn stacked(mut pictures: Vec<String>) -> String {
    if pictures.len() < 2 {
        return pictures.pop().unwrap_or_default();
    }
    let (mut body, mut width, mut height) = (String::new(), 0.0_f64, 0.0);
    for picture in &pictures {
        let picture = &picture[picture.find("<svg").unwrap_or(0)..];
        let size = |name| picture.split_once(name)?.1.split('"').next()?.parse::<f64>().ok();
        body += &format!("<g transform=\"translate(0,{height})\">\n{picture}</g>\n");
        (width, height) = (width.max(size(" width=\"").unwrap_or(0.0)), height + size(" height=\"").unwrap_or(0.0));
    }
    format!("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\">\n{body}</svg>\n")
}
