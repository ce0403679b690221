//! Works out how a file's block headers are written, or why it is not a `.scan`.

use super::headers::{Candidate, Headers};
use super::inflate::{End, Keep, detect_wrapper, measure};
use super::sniff::{self, SNIFF_SIZE};
use super::source::{Source, Window};
use crate::error::{Result, error};
use crate::format::choices::{Choice, Decided, LengthRule, Order};
use crate::format::header::{Content, Framing, HEADER_SIZE};
use crate::format::params::is_record_size;
use crate::options::Options;

/// An unbroken chain of this many headers settles the question.
const SURE_LINKS: usize = 6;
/// Otherwise this many headers are searched for and weighed.
const WEIGHED_HEADERS: usize = 16;
/// Forty bytes of junk can fake a link under the wrong rule, but not a `Length` that fits its payload.
const LINKS_PER_FIT: usize = 8;
/// How far to search a file that does not start with a block, unless options name the framing.
const SEARCH_LIMIT: u64 = 64 << 20;

#[derive(Clone, Copy)]
pub struct DecidedFraming {
    pub order: Decided<Order>,
    pub length: Decided<LengthRule>,
    /// Whether more bytes could not change it.
    pub is_final: bool,
}

impl DecidedFraming {
    pub fn value(&self) -> Framing {
        Framing { order: self.order.value, length: self.length.value }
    }
}

/// What speaks for one framing; a later member only breaks a tie in the earlier ones.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    /// Headers whose `Length` leads to another header, to the file's end, or fits their payload.
    links: usize,
    /// Headers that are convincing even so.
    headers: usize,
}

pub fn framings(options: &Options) -> Vec<Framing> {
    let orders =
        Order::ALL.iter().filter(|&&order| options.header_order.is_none_or(|only| only == order));
    let rules =
        LengthRule::ALL.iter().filter(|&&rule| options.length.is_none_or(|only| only == rule));
    orders.flat_map(|&order| rules.clone().map(move |&length| Framing { order, length })).collect()
}

/// Headers that lead to one another from the first byte on.
struct Chain {
    framing: Framing,
    /// At most [`SURE_LINKS`].
    links: usize,
    fills_file: bool,
    /// The end of the bytes that this rests on.
    reach: u64,
}

impl Chain {
    fn follow(source: &Source, framing: Framing) -> Result<Self> {
        let mut headers = Headers::new(source, framing);
        let mut position = 0;
        let mut links = 0;
        while links < SURE_LINKS {
            let Some(block) = headers.at(position)?.filter(|block| block.header.is_possible())
            else {
                break;
            };
            let credible = block.is_sane(None) || block.header.content() != Content::Unknown;
            match block.end {
                Some(end) if credible && headers.leads_on(&block)? => position = end,
                _ => break,
            }
            links += 1;
        }
        Ok(Self { framing, links, fills_file: position == source.len(), reach: headers.reach })
    }

    fn evidence(&self) -> Evidence {
        // Blocks that fill the file exactly leave no doubt, whatever their payloads look like.
        let links = if self.fills_file && self.links > 1 { SURE_LINKS } else { self.links };
        Evidence { links, headers: 0 }
    }
}

/// Whether `Length` is where the compressed stream ends, or the size of a parameter record.
fn length_fits_payload(source: &Source, block: &Candidate) -> Result<bool> {
    const MOST: u64 = 1 << 20;
    let Some(end) = block.end else { return Ok(false) };
    let Some(wrapper) = detect_wrapper(&block.lead).filter(|_| block.header.is_compressed()) else {
        return Ok(
            block.header.content() == Content::Parameters && is_record_size(end - block.start())
        );
    };
    let examined = block.start()..source.len().min(block.start() + MOST);
    let measured = measure(source, wrapper, examined, MOST, Keep::Size)?;
    Ok(measured.end == End::Verified && measured.position == end)
}

/// The evidence among the first real headers before byte `limit`.
fn search(source: &Source, framing: Framing, limit: u64) -> Result<Evidence> {
    let mut headers = Headers::new(source, framing);
    let mut evidence = Evidence::default();
    let mut position = 0;
    let mut time = None;

    while evidence.headers < WEIGHED_HEADERS {
        let Some(block) = headers.search(position..limit, time)? else { break };
        evidence.headers += 1;
        evidence.links += usize::from(headers.leads_on(&block)?)
            + LINKS_PER_FIT * usize::from(length_fits_payload(source, &block)?);
        position = block.start();
        time = Some(block.header.time);
    }

    let described =
        |first: &Candidate| first.is_sane(None) && first.header.content() != Content::Unknown;
    evidence.headers += usize::from(headers.at(0)?.as_ref().is_some_and(described));
    Ok(evidence)
}

/// The bytes before `written_end` cannot change.
pub fn detect(source: &Source, written_end: u64, options: &Options) -> Result<DecidedFraming> {
    let chains = framings(options).into_iter().map(|framing| Chain::follow(source, framing));
    let chains = chains.collect::<Result<Vec<_>>>()?;

    // The chain that is complete first wins, so that no later bytes can overturn it.
    let complete = chains.iter().filter(|chain| chain.links == SURE_LINKS);
    match complete.min_by_key(|chain| chain.reach).filter(|chain| chain.reach <= written_end) {
        Some(Chain { framing, .. }) => Ok(DecidedFraming {
            order: Decided::from_evidence(framing.order, true).unless_forced(options.header_order),
            length: Decided::from_evidence(framing.length, true).unless_forced(options.length),
            is_final: true,
        }),
        None => weigh(source, &chains, options),
    }
}

/// The likeliest framing of a file that is short, or damaged near its start.
fn weigh(source: &Source, chains: &[Chain], options: &Options) -> Result<DecidedFraming> {
    let candidates = framings(options);
    let mut weighed: Vec<_> =
        chains.iter().map(|chain| (chain.framing, chain.evidence())).collect();

    let mut window = Window::new(source);
    let start = window.bytes(0, SNIFF_SIZE)?;
    let most_links = weighed.iter().map(|(_, evidence)| evidence.links).max().unwrap_or(0);
    if let Some(other) = sniff::other_format(start).filter(|_| most_links == 0) {
        return Err(error!(NotScan, "not a .scan file: it looks like {other}"));
    }

    if most_links < SURE_LINKS {
        let limit = if candidates.len() == 1 { source.len() } else { SEARCH_LIMIT };
        // Searching in a byte order that the chain has ruled out would read on to the limit.
        let linked = chains.iter().find(|chain| chain.links > 0).map(|chain| chain.framing.order);
        for (framing, evidence) in weighed
            .iter_mut()
            .filter(|(framing, _)| linked.is_none_or(|order| order == framing.order))
        {
            *evidence = search(source, *framing, limit)?.max(*evidence);
        }
    }

    // `max_by_key` keeps the last of equals, and the default comes first.
    let best = weighed.iter().rev().max_by_key(|(_, evidence)| *evidence);
    let Some(&(best, evidence)) = best.filter(|(_, evidence)| *evidence > Evidence::default())
    else {
        return Err(error!(NotScan, "{}", refusal(source, start, &candidates)));
    };

    let clear = |differs: &dyn Fn(&Framing) -> bool| {
        weighed.iter().all(|(other, against)| !differs(other) || *against < evidence)
    };
    let is_length_clear = evidence.links > 0 && clear(&|other| other.length != best.length);
    let order = Decided::from_evidence(best.order, clear(&|other| other.order != best.order));
    Ok(DecidedFraming {
        order: order.unless_forced(options.header_order),
        length: Decided::from_evidence(best.length, is_length_clear).unless_forced(options.length),
        is_final: false,
    })
}

fn refusal(source: &Source, start: &[u8], tried: &[Framing]) -> String {
    let size = source.len();
    let looks = sniff::describe(start);
    if size == 0 {
        return "not a .scan file: it is empty".into();
    }
    let advice = if size < HEADER_SIZE {
        format!("its {size} bytes are too few for a block header")
    } else if tried.len() < 4 {
        "no block header was found as the options header_order and length describe it".into()
    } else if size > SEARCH_LIMIT {
        "no block header was found in its first 64 MiB (with the options header_order and length \
         both given, all of it is searched)"
            .into()
    } else {
        format!(
            "no block header was found in its {size} bytes, from byte 0 on, in either byte order"
        )
    };
    format!("not a .scan file: it looks like {looks}; {advice}")
}
