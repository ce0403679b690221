//! Tickets, by which the copies of a handle agree that only one of them closes it.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard};

struct Tickets {
    last_issued: i64,
    valid: BTreeSet<i64>,
}

fn tickets() -> MutexGuard<'static, Tickets> {
    static TICKETS: Mutex<Tickets> = Mutex::new(Tickets { last_issued: 0, valid: BTreeSet::new() });
    crate::sync::lock(&TICKETS)
}

/// A positive number that is never issued again, and is valid until it is redeemed.
///
/// Tickets are for bindings in a language that copies handles unseen, as Fortran does. Keep one
/// beside each reader, use the reader only while it is valid, and close it on redeeming it.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_ticket_issue() -> i64 {
    let mut tickets = tickets();
    let ticket = tickets.last_issued + 1;
    tickets.last_issued = ticket;
    tickets.valid.insert(ticket);
    ticket
}

/// 1 if `ticket` was issued and has not been redeemed, and 0 otherwise.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_ticket_is_valid(ticket: i64) -> i32 {
    tickets().valid.contains(&ticket).into()
}

/// Ends a ticket's validity. Returns 1 to the one call that does so, and 0 to every other.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_ticket_redeem(ticket: i64) -> i32 {
    tickets().valid.remove(&ticket).into()
}
