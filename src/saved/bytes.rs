//! The envelope of a saved state, and the numbers and strings inside it.

use siphasher::sip128::SipHasher24;

use crate::code::fault::Fault;

const MAGIC: &str = "fpatr-state ";
const VERSION: u64 = 1;

pub type Read<T> = Result<T, Fault>;
pub type Digest = [u8; 16];

pub fn digest(bytes: &[u8]) -> Digest {
    SipHasher24::new().hash(bytes).as_bytes()
}

pub fn damaged(cause: &str) -> Fault {
    Fault::new(format!("this saved state is damaged: {cause}"))
}

/// Fails with `cause` unless `holds`.
pub fn ensure(holds: bool, cause: &str) -> Read<()> {
    if holds { Ok(()) } else { Err(damaged(cause)) }
}

#[derive(Default)]
pub struct Output(Vec<u8>);

impl Output {
    pub fn with_header() -> Output {
        Output(format!("{MAGIC}{VERSION}\n").into_bytes())
    }

    pub fn sealed(mut self) -> Vec<u8> {
        let checksum = digest(&self.0);
        self.0.extend(checksum);
        self.0
    }

    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    pub fn signed(&mut self, number: i64) {
        self.number(zigzag(number));
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.extend_from_slice(bytes);
    }

    pub fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub fn append(&mut self, other: Output) {
        self.0.extend(other.0);
    }
}

pub fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

pub fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

pub struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    /// What lies between the header and the checksum, if both are right.
    pub fn open(bytes: &'a [u8]) -> Read<Input<'a>> {
        let rest = bytes.strip_prefix(MAGIC.as_bytes()).ok_or_else(|| Fault::new("this is not a saved state"))?;
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match String::from_utf8_lossy(&rest[..digits]).parse::<u64>() {
            Ok(VERSION) => {}
            Ok(newer) if newer > VERSION => {
                let message = format!("this state is saved in format {newer}, and this fpatr reads up to {VERSION}");
                return Err(Fault::new(message).with_help("open it with a newer release"));
            }
            _ => return Err(damaged("it has no version")),
        }
        let is_whole = bytes.split_last_chunk().is_some_and(|(all, checksum)| digest(all) == *checksum);
        let body = rest[digits..].strip_prefix(b"\n").and_then(|rest| rest.split_last_chunk::<16>());
        body.filter(|_| is_whole).map(|(body, _)| Input(body)).ok_or_else(|| {
            damaged("it does not match its checksum").with_help("it may be cut short, or have been copied as text")
        })
    }

    pub fn number(&mut self) -> Read<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first().ok_or_else(|| damaged("it ends too early"))?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && (shift < 63 || byte < 2) {
                return Ok(number);
            }
        }
        Err(damaged("a number is too long"))
    }

    pub fn below(&mut self, bound: usize) -> Read<usize> {
        let number = usize::try_from(self.number()?).ok();
        number.filter(|&number| number < bound).ok_or_else(|| damaged("a number is out of range"))
    }

    pub fn one_of<'t, T>(&mut self, table: &'t [T]) -> Read<&'t T> {
        Ok(&table[self.below(table.len())?])
    }

    pub fn flag(&mut self) -> Read<bool> {
        Ok(self.below(2)? == 1)
    }

    /// A number of things that follow, each of which takes a byte at least.
    pub fn count(&mut self) -> Read<usize> {
        self.below(self.0.len())
    }

    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    pub fn signed(&mut self) -> Read<i64> {
        self.number().map(unzigzag)
    }

    pub fn bytes(&mut self) -> Read<&'a [u8]> {
        let length = self.count()?;
        self.0.split_off(..length).ok_or_else(|| damaged("it ends too early"))
    }

    pub fn text(&mut self) -> Read<&'a str> {
        str::from_utf8(self.bytes()?).map_err(|_| damaged("a text is not UTF-8"))
    }

    pub fn end(self) -> Read<()> {
        ensure(self.0.is_empty(), "it goes on after its end")
    }
}
