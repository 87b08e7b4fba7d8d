//! The registers that dense forms name, which take no bounds check.

use super::instr::Reg;

pub type Near = u8;

/// A register that no instruction uses, for a value that is dropped or absent.
pub const SPARE: Near = Near::MAX;
/// A register that always holds 0, so that a constant can stand as the sum of itself and a register.
pub const ZERO: Near = SPARE - 1;

/// The registers from here up to those two hold the inner terms of a pattern while it is taken apart.
pub const FIRST_RESERVED: Near = ZERO - 14;

pub fn near(reg: Reg) -> Option<Near> {
    Near::try_from(reg).ok().filter(|&reg| reg < FIRST_RESERVED)
}

/// How many registers there are, and they followed by the spare one, if there are at most `N` and all are near.
pub fn several<const N: usize>(regs: impl ExactSizeIterator<Item = Option<Near>>) -> Option<(u8, [Near; N])> {
    let (count, mut all) = (regs.len(), [SPARE; N]);
    for (index, reg) in regs.enumerate() {
        *all.get_mut(index)? = reg?;
    }
    Some((count as u8, all))
}
