//! Breaks text into lines of a given width, after Oppen's "Prettyprinting" (1980). Sizes are measured and lines
//! written a buffer at a time, since nothing need be known past a line's width ahead. Groups may nest to any depth.

use unicode_width::UnicodeWidthStr;

use super::room::{Room, Shortage};

/// The items that are gathered before any is written.
const BUFFERED: usize = 4096;

/// Wider than any line, for what must break the groups around it.
const TOO_WIDE: u64 = 1 << 24;

/// What the breaks of a group are indented from, and when they are taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    /// From the start of the line on which it opens, if it does not fit.
    Block,
    /// From the column at which it opens, if it does not fit.
    Aligned,
    /// From the column at which it opens, if the group around it is broken.
    Dependent,
}

enum Item<'a> {
    Text(&'a str),
    /// One space, unless the line is empty or ends with one.
    Space,
    Open(Group),
    Close,
    /// With `fill`, it is taken only if what follows, up to the next break, does not fit.
    Break {
        spaced: bool,
        indent: i8,
        fill: bool,
    },
    /// Text after which the line must end. If it does not stand `alone`, it lines up with those of the next lines.
    Remark {
        text: &'a str,
        alone: bool,
    },
    /// Ends the line and leaves an empty one.
    EmptyLine,
}

pub struct Layout<'a> {
    /// Those not yet written.
    items: Vec<Item<'a>>,
    write_at: usize,
    frame: Frame,
    outer_frames: Vec<Frame>,
    page: Page<'a>,
}

impl<'a> Layout<'a> {
    pub fn new(width: usize) -> Layout<'a> {
        let (frame, page) = (Frame { base: 0, broken: true, outer_margin: 0 }, Page { width, ..Page::default() });
        Layout { items: Vec::new(), write_at: BUFFERED, frame, outer_frames: Vec::new(), page }
    }

    /// One whose result, of about `expected` bytes, grows only as far as there is room.
    pub fn within(width: usize, room: Room, expected: usize) -> Result<Layout<'a>, Shortage> {
        let mut layout = Layout::new(width);
        room.reserve(&mut layout.page.out, expected)?;
        layout.page.room = Some(room);
        Ok(layout)
    }

    fn push(&mut self, item: Item<'a>) {
        self.items.push(item);
        if self.items.len() >= self.write_at {
            let (sizes, settled) = self.measure();
            self.write(&sizes[..settled]);
            self.write_at = BUFFERED.max(2 * self.items.len());
        }
    }

    pub fn text(&mut self, text: &'a str) {
        self.push(Item::Text(text));
    }

    pub fn space(&mut self) {
        self.push(Item::Space);
    }

    pub fn open(&mut self, group: Group) {
        self.push(Item::Open(group));
    }

    pub fn close(&mut self) {
        self.push(Item::Close);
    }

    /// A new line if the group is broken, and otherwise a space if `spaced`. Outside all groups it is always taken.
    pub fn line(&mut self, spaced: bool, indent: i8) {
        self.push(Item::Break { spaced, indent, fill: false });
    }

    /// A space, or a new line once this one is full.
    pub fn fill(&mut self, indent: i8) {
        self.push(Item::Break { spaced: true, indent, fill: true });
    }

    pub fn remark(&mut self, text: &'a str, alone: bool) {
        self.push(Item::Remark { text, alone });
    }

    pub fn empty_line(&mut self) {
        self.push(Item::EmptyLine);
    }

    /// For each `Open` the width of its group, and for each `Break` its own, with what follows up to the next break.
    /// Also how many items have more than a line after them, so that what is still to come cannot change how they break.
    fn measure(&self) -> (Vec<u64>, usize) {
        let (mut sizes, mut starts) = (vec![0; self.items.len()], Vec::with_capacity(self.items.len()));
        let (mut position, mut open, mut ended) = (0, Vec::new(), Vec::new());
        for (index, item) in self.items.iter().enumerate() {
            if matches!(item, Item::Break { .. } | Item::Remark { .. } | Item::EmptyLine) {
                ended.drain(..).for_each(|start: usize| sizes[start] = position - sizes[start]);
            }
            sizes[index] = position;
            starts.push(position);
            match item {
                Item::Text(text) => position += if text.contains('\n') { TOO_WIDE } else { text.width() as u64 },
                Item::Space => position += 1,
                Item::Open(_) => open.push(index),
                Item::Close => ended.extend(open.pop()),
                Item::Break { spaced, .. } => {
                    ended.push(index);
                    position += u64::from(*spaced);
                }
                Item::Remark { .. } | Item::EmptyLine => position += TOO_WIDE,
            }
        }
        ended.into_iter().chain(open).for_each(|start| sizes[start] = position - sizes[start]);
        (sizes, starts.partition_point(|start| position - start > self.page.width as u64))
    }

    /// The lines, each with its end.
    pub fn finish(mut self) -> Result<String, Shortage> {
        self.write(&self.measure().0);
        self.page.start_line(0);
        self.page.align_remarks();
        self.page.shortage.map_or(Ok(self.page.out), Err)
    }

    /// Writes as many items as there are sizes.
    fn write(&mut self, sizes: &[u64]) {
        let Layout { items, frame, outer_frames: frames, page, .. } = self;
        let width = page.width;
        for (item, &size) in items.drain(..sizes.len()).zip(sizes) {
            let fits = page.column as u64 + size <= width as u64;
            match item {
                Item::Text(text) => page.write(text),
                Item::Space => page.space(),
                Item::Open(group) => {
                    page.leave_remark();
                    let fits = page.column as u64 + size <= width as u64;
                    let broken = frame.broken && (group == Group::Dependent || !fits);
                    // Indenting without bound would make the output quadratic in the depth.
                    let base = if group == Group::Block { page.margin } else { page.column }.min(width);
                    frames.push(std::mem::replace(frame, Frame { base, broken, outer_margin: page.margin }));
                    page.margin = base;
                }
                Item::Close => {
                    if !frame.broken {
                        page.margin = frame.outer_margin;
                    }
                    *frame = frames.pop().unwrap_or(*frame);
                }
                Item::Break { indent, fill, .. } if frame.broken && !(fill && fits && page.resume.is_none()) => {
                    page.start_line(frame.base.saturating_add_signed(indent.into()));
                }
                Item::Break { spaced: true, .. } => page.space(),
                Item::Break { .. } => {}
                Item::Remark { text, alone } => page.remark(text, alone),
                Item::EmptyLine => page.empty_line(),
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Frame {
    base: usize,
    broken: bool,
    outer_margin: usize,
}

#[derive(Default)]
struct Page<'a> {
    width: usize,
    out: String,
    room: Option<Room>,
    /// Once there is one, nothing more is written.
    shortage: Option<Shortage>,
    /// The last lines, as far as each has a remark. They wait without indentation, which could outweigh them.
    remarked: String,
    /// The length and the indentation of each of those, and its remark.
    remarks: Vec<(u32, u32, &'a str)>,
    line: String,
    remark: Option<&'a str>,
    column: usize,
    /// What a block that opens here is indented from.
    margin: usize,
    /// After a remark, the indentation of the next line if no break gives one.
    resume: Option<usize>,
}

impl<'a> Page<'a> {
    fn start_line(&mut self, indent: usize) {
        if !self.line.is_empty() {
            self.end_line();
        }
        (self.column, self.margin, self.resume) = (indent, indent, None);
    }

    fn empty_line(&mut self) {
        self.start_line(self.resume.unwrap_or(self.margin));
        if !self.out.is_empty() || !self.remarks.is_empty() {
            self.end_line();
        }
    }

    fn leave_remark(&mut self) {
        if let Some(indent) = self.resume {
            self.start_line(indent);
        }
    }

    fn write(&mut self, text: &str) {
        self.leave_remark();
        if self.line.is_empty() {
            self.line.extend(std::iter::repeat_n(' ', self.column));
        }
        self.line.push_str(text);
        self.column = text.rsplit_once('\n').map_or(self.column + text.width(), |(_, last)| last.width());
    }

    fn space(&mut self) {
        if self.resume.is_none() && !self.line.is_empty() && !self.line.ends_with(' ') {
            self.write(" ");
        }
    }

    fn remark(&mut self, text: &'a str, alone: bool) {
        self.leave_remark();
        if alone && !self.line.is_empty() {
            self.start_line(self.margin + 4);
        }
        if self.line.is_empty() {
            self.write(text);
            self.resume = Some(self.margin);
        } else {
            self.remark = Some(text);
            self.resume = Some(self.margin + 4);
        }
    }

    fn end_line(&mut self) {
        let mut line = std::mem::take(&mut self.line);
        let text = line.trim_end_matches(' ');
        if let Some(remark) = self.remark.take() {
            let bare = text.trim_start_matches(' ');
            self.remarked.push_str(bare);
            self.remarks.push((bare.len() as u32, (text.len() - bare.len()) as u32, remark));
        } else {
            self.align_remarks();
            self.put(&[text, "\n"]);
        }
        line.clear();
        self.line = line;
    }

    fn align_remarks(&mut self) {
        let (remarked, remarks) = (std::mem::take(&mut self.remarked), std::mem::take(&mut self.remarks));
        let lines = remarks.iter().scan(&remarked[..], |rest, &(length, indent, remark)| {
            let line;
            (line, *rest) = rest.split_at(length as usize);
            Some((indent as usize, line, remark))
        });
        let ends = lines.clone().map(|(indent, line, _)| indent + line.trim_end().width());
        let column = ends.filter(|&end| end <= self.width).max();
        for (indent, line, remark) in lines {
            let aligned = column.filter(|column| column + 2 + remark.width() <= self.width).unwrap_or(0);
            let gap = aligned.saturating_sub(indent + line.width()) + 2;
            self.put(&[&" ".repeat(indent), line, &" ".repeat(gap), remark, "\n"]);
        }
    }

    /// A string or a comment may hold Windows line ends.
    fn put(&mut self, pieces: &[&str]) {
        let length = pieces.iter().map(|piece| piece.len()).sum();
        self.shortage = self.shortage.or_else(|| self.room?.reserve(&mut self.out, length).err());
        for part in pieces.iter().flat_map(|piece| piece.split_inclusive('\n')).filter(|_| self.shortage.is_none()) {
            self.out.extend(part.strip_suffix("\r\n").map_or([part, ""], |line| [line, "\n"]));
        }
    }
}
