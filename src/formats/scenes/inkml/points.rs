//! The text of a trace: points parted by commas, whose values may be differences from those before.

use super::context::{Channel, Format};
use super::elements::{Read, value};

/// What a trace's `type` says of the pen.
#[derive(Clone, Copy, PartialEq)]
pub enum Pen {
    Down,
    Up,
    /// Its channels tell.
    Indeterminate,
    /// It is down, unless the tip's switch is seen to change.
    Unstated,
}

/// Each point's place on the page, or `None` where the pen leaves no ink or its position is unknown.
pub fn decode(text: &str, format: &Format, pen: Pen) -> Read<Vec<Option<[f64; 2]>>> {
    let written = text.split(',').map(str::trim).filter(|written| !written.is_empty());
    let contact = match pen {
        Pen::Up => return Ok(written.map(|_| None).collect()),
        Pen::Down => None,
        Pen::Indeterminate => format.switch.or(format.force),
        Pen::Unstated => format.switch,
    };
    let mut decoders = [Decoder::default(); 2];
    let mut contact =
        contact.map(|Channel { index, default }| (index, Decoder { order: 0, state: [default, 0.0, 0.0] }));
    let (mut points, mut values) = (Vec::new(), Vec::new());
    for written in written {
        values.clear();
        values.extend(self::values(written));
        let bad = || format!("`{written:.40}` is not a point with an x and a y");
        let mut position = [None; 2];
        for axis in 0..2 {
            let value = values.get(format.position[axis]).ok_or_else(bad)?;
            if value.text != "?" {
                position[axis] = Some(decoders[axis].next(value).ok_or_else(bad)?);
            }
        }
        let touches = contact.as_mut().is_none_or(|(index, decoder)| {
            values.get(*index).and_then(|value| decoder.next(value)).unwrap_or(decoder.state[0]) > 0.0
        });
        points.push((position[0].zip(position[1]).map(|point| format.on_page(point.into())), touches));
    }
    let is_down = pen == Pen::Unstated && points.iter().all(|&(_, touches)| !touches);
    Ok(points.into_iter().map(|(point, touches)| point.filter(|_| touches || is_down)).collect())
}

/// How many values the first point has.
pub fn width(text: &str) -> usize {
    values(text.split(',').next().unwrap_or_default()).count()
}

struct Value<'a> {
    /// Which difference it is, if it has a prefix: none after `!`, the first after `'`, and the second after `"`.
    order: Option<usize>,
    is_negative: bool,
    text: &'a str,
}

/// Values need a space between them only where they would otherwise read as one.
fn values(mut rest: &str) -> impl Iterator<Item = Value<'_>> {
    std::iter::from_fn(move || {
        let mut take = |marks: &[char]| {
            rest = rest.trim_start();
            let found = marks.iter().position(|&mark| rest.starts_with(mark));
            rest = &rest[usize::from(found.is_some())..];
            found
        };
        let (order, is_negative) = (take(&['!', '\'', '"']), take(&['-', '+']) == Some(0));
        rest = rest.trim_start();
        let text;
        (text, rest) = rest.split_at(length(rest)?);
        Some(Value { order, is_negative, text })
    })
}

/// The length of the unsigned value that `text` starts with. What is no value runs to the next space.
fn length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let run = |from: usize, test: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|&byte| test(byte)).count();
    let end = match bytes.first()? {
        b'T' | b'F' | b'*' | b'?' => 1,
        b'#' => run(1, u8::is_ascii_hexdigit),
        _ => {
            let mut end = run(0, u8::is_ascii_digit);
            if bytes.get(end) == Some(&b'.') {
                end = run(end + 1, u8::is_ascii_digit);
            }
            match bytes[end..] {
                [b'e' | b'E', b'-' | b'+', ..] => run(end + 2, u8::is_ascii_digit),
                [b'e' | b'E', ..] => run(end + 1, u8::is_ascii_digit),
                _ => end,
            }
        }
    };
    let is_parted = |c: char| c.is_whitespace() || c.is_ascii_digit() || "!'\"-+*?#.TF".contains(c);
    let is_value = end > 0 && text[end..].chars().next().is_none_or(is_parted);
    Some(if is_value { end } else { text.find(char::is_whitespace).unwrap_or(text.len()) })
}

/// Decodes one channel. A prefix holds until the next.
#[derive(Clone, Copy, Default)]
struct Decoder {
    order: usize,
    /// The value, its last change, and the last change of that.
    state: [f64; 3],
}

impl Decoder {
    fn next(&mut self, written: &Value) -> Option<f64> {
        self.order = written.order.unwrap_or(self.order);
        let given = match written.text {
            "*" => self.state[self.order],
            text if written.is_negative => -value(text)?,
            text => value(text)?,
        };
        let [value, change, _] = self.state;
        let next = [given, value + given, value + change + given][self.order];
        self.state = [next, next - value, next - value - change];
        Some(next)
    }
}
