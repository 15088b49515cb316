//! XML as a plain run of openings, text and closings. Only character references and XML's own entities are expanded.

use anyhow::{Result, anyhow, ensure};
use quick_xml::events::Event;

use super::json::excerpt;

const MOST_DEPTH: usize = 100;

/// Names are in lower case, with no prefix.
pub enum Piece {
    Start(String, Vec<(String, String)>),
    Text(String),
    End(String),
}

pub struct Pieces<'a> {
    xml: &'a str,
    reader: quick_xml::Reader<&'a [u8]>,
    open: Vec<String>,
    /// A place in the text, and its line.
    counted: (usize, usize),
}

impl<'a> Pieces<'a> {
    pub fn new(xml: &'a str) -> Self {
        let mut reader = quick_xml::Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        Self { xml, reader, open: Vec::new(), counted: (0, 1) }
    }

    /// Where the last piece ended.
    pub fn line(&mut self) -> usize {
        let (from, to) =
            (self.counted.0, (self.reader.buffer_position() as usize).min(self.xml.len()));
        let passed = self.xml.as_bytes().get(from..to).unwrap_or_default();
        self.counted = (to, self.counted.1 + passed.iter().filter(|&&byte| byte == b'\n').count());
        self.counted.1
    }

    /// An element is open from its `Start` until just before its `End`.
    pub fn is_inside(&self, names: &[&str]) -> bool {
        self.open.iter().any(|open| names.contains(&open.as_str()))
    }

    pub fn innermost(&self) -> &str {
        self.open.last().map_or("", String::as_str)
    }

    pub fn next_piece(&mut self) -> Result<Option<Piece>> {
        loop {
            return Ok(Some(match self.reader.read_event()? {
                Event::Start(element) => {
                    ensure!(
                        self.open.len() < MOST_DEPTH,
                        "XML may not nest deeper than {MOST_DEPTH}"
                    );
                    let mut attributes = Vec::new();
                    for attribute in element.html_attributes().flatten() {
                        let value = quick_xml::escape::unescape(&attribute.value)
                            .unwrap_or(attribute.value.clone());
                        attributes.push((
                            (attribute.key.local_name().as_ref() as &str).to_lowercase(),
                            value.into_owned(),
                        ));
                    }

                    let name = (element.local_name().as_ref() as &str).to_lowercase();
                    self.open.push(name.clone());
                    Piece::Start(name, attributes)
                }
                Event::End(_) => Piece::End(self.open.pop().unwrap_or_default()),
                Event::Text(text) => Piece::Text((*text).to_owned()),
                Event::CData(text) => Piece::Text((*text).to_owned()),
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    let expanded = quick_xml::escape::unescape(&reference);
                    Piece::Text(
                        expanded
                            .map_err(|_| {
                                anyhow!("the entity {} is not expanded", excerpt(&reference))
                            })?
                            .into(),
                    )
                }
                Event::Eof => {
                    ensure!(self.open.is_empty(), "the XML ends in the middle of an element");
                    return Ok(None);
                }
                _ => continue,
            }));
        }
    }
}
