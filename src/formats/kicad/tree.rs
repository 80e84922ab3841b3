//! The tree that both of KiCad's netlist syntaxes spell out. An XML attribute is a child too.

use std::iter::Peekable;
use std::str::Chars;

use quick_xml::events::{BytesStart, Event};

/// KiCad's own files go six deep.
const DEEPEST: usize = 32;
/// A large computer's netlist has 15,000.
const MOST_NODES: usize = 2_000_000;

#[derive(Debug, Default)]
pub(super) struct Node {
    pub tag: String,
    /// Its first atom, or its text.
    pub text: String,
    pub children: Vec<Node>,
    pub line: u32,
}

/// The error is a line of the file, and what is wrong there.
pub(super) type Parsed<T> = Result<T, (u32, String)>;

impl Node {
    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    /// The nodes called `tag` inside each child called `outer`.
    pub fn within<'a>(&'a self, outer: &'a str, tag: &'a str) -> impl Iterator<Item = &'a Self> {
        self.all(outer).flat_map(move |child| child.all(tag))
    }

    /// The text at the end of a path of tags, or nothing.
    pub fn get(&self, path: &[&str]) -> String {
        let found = path
            .iter()
            .try_fold(self, |node, tag| node.children.iter().find(|child| child.tag == *tag));
        found.map(|node| node.text.clone()).unwrap_or_default()
    }
}

#[derive(Default)]
struct Stack {
    /// The nodes that have begun and not yet ended.
    open: Vec<Node>,
    /// How many have begun in all.
    count: usize,
}

impl Stack {
    fn open(&mut self, tag: String, line: u32) -> Parsed<()> {
        self.open.push(Node { tag, line, ..Node::default() });
        self.count += 1;
        if self.open.len() > DEEPEST {
            Err((line, format!("it is nested deeper than the limit of {DEEPEST}")))
        } else if self.count > MOST_NODES {
            Err((line, format!("it has more than the limit of {MOST_NODES} entries")))
        } else {
            Ok(())
        }
    }

    /// Ends the innermost node, and returns it if it is the root.
    fn close(&mut self) -> Option<Node> {
        let node = self.open.pop()?;
        let Some(parent) = self.open.last_mut() else { return Some(node) };
        parent.children.push(node);
        None
    }

    fn cut_off(&self, line: u32) -> (u32, String) {
        let inside = |node: &Node| format!(" inside the `{}` of line {}", node.tag, node.line);
        let place = self.open.last().map(inside).unwrap_or_default();
        (line, format!("the file ends{place}, so it has been cut off"))
    }
}

pub(super) fn from_s_expression(text: &str) -> Parsed<Node> {
    let (mut stack, mut line, mut characters) = (Stack::default(), 1, text.chars().peekable());
    while let Some(first) = characters.next() {
        let mut atom = String::new();
        match first {
            '\n' => line += 1,
            _ if first.is_whitespace() => {}
            '(' => stack.open(atom, line)?,
            ')' => {
                let Some(root) = stack.close() else { continue };
                return match characters.all(|rest| rest.is_whitespace() || rest == '\u{1A}') {
                    true => Ok(root),
                    false => Err((line, "the netlist ends here, but more follows".to_owned())),
                };
            }
            _ => {
                if first == '"' {
                    let unclosed = (line, "a quotation is never closed".to_owned());
                    atom = quoted(&mut characters, &mut line).ok_or(unclosed)?;
                } else {
                    atom.push(first);
                    let is_plain = |next: &char| !next.is_whitespace() && !"()".contains(*next);
                    atom.extend(std::iter::from_fn(|| characters.next_if(is_plain)));
                }
                match stack.open.last_mut() {
                    Some(node) if node.tag.is_empty() => node.tag = atom,
                    Some(node) if node.text.is_empty() => node.text = atom,
                    // A value with spaces that has lost its quotes.
                    Some(node) => node.text.extend([" ", &atom]),
                    None => return Err((line, "it does not begin with `(`".to_owned())),
                }
            }
        }
    }
    Err(stack.cut_off(line))
}

/// Reads the rest of a quoted string, with KiCad's escapes and `\x1B` for a byte.
fn quoted(characters: &mut Peekable<Chars>, line: &mut u32) -> Option<String> {
    let mut bytes = Vec::new();
    loop {
        let character = match characters.next()? {
            '"' => return Some(lossy(&bytes)),
            '\\' => match characters.next_if(|next| "nr\"\\".contains(*next)) {
                Some('n') => '\n',
                Some('r') => '\r',
                Some(escaped) => escaped,
                None => {
                    let code = String::from_iter(characters.clone().take(3));
                    let is_byte = |digits: &&str| digits.len() == 2 && !digits.contains('+');
                    let digits = code.strip_prefix('x').filter(is_byte);
                    let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
                    if byte.is_some() {
                        characters.nth(2);
                    }
                    bytes.push(byte.unwrap_or(b'\\'));
                    continue;
                }
            },
            other => {
                *line += u32::from(other == '\n');
                other
            }
        };
        bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
}

pub(super) fn from_xml(text: &str) -> Parsed<Node> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut stack, mut line, mut counted) = (Stack::default(), 1, 0);
    loop {
        let event = reader.read_event();
        let reached = (reader.buffer_position() as usize).clamp(counted, text.len());
        line +=
            text.as_bytes()[counted..reached].iter().filter(|&&byte| byte == b'\n').count() as u32;
        counted = reached;
        let piece = match event.map_err(|cause| (line, cause.to_string()))? {
            Event::Start(start) => {
                stack.open(lossy(start.name().as_ref()), line)?;
                add_attributes(&mut stack, &start, line)?;
                continue;
            }
            Event::End(_) => {
                if let Some(node) = stack.open.last_mut() {
                    node.text = node.text.trim().to_owned();
                }
                let Some(root) = stack.close() else { continue };
                // Two netlists in one file would otherwise lose the second.
                return match text.get(reached..).is_some_and(|rest| rest.contains("<export")) {
                    true => Err((line, "the netlist ends here, but more follows".to_owned())),
                    false => Ok(root),
                };
            }
            Event::Text(text) => lossy(&text),
            Event::CData(text) => lossy(&text),
            Event::GeneralRef(name) => unescaped(&format!("&{};", lossy(&name)), line)?,
            Event::Eof => return Err(stack.cut_off(line)),
            _ => continue,
        };
        if let Some(node) = stack.open.last_mut() {
            node.text += if node.text.is_empty() { piece.trim_start() } else { &piece };
        }
    }
}

fn lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Only XML's own entities are known, so that a file cannot make more text than it holds.
fn unescaped(text: &str, line: u32) -> Parsed<String> {
    quick_xml::escape::unescape(text).map(Into::into).map_err(|cause| (line, cause.to_string()))
}

fn add_attributes(stack: &mut Stack, start: &BytesStart, line: u32) -> Parsed<()> {
    // The check for a repeated attribute is off, since it takes quadratic time.
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| (line, cause.to_string()))?;
        stack.open(lossy(attribute.key.as_ref()), line)?;
        if let Some(node) = stack.open.last_mut() {
            node.text = unescaped(&lossy(&attribute.value), line)?;
        }
        stack.close();
    }
    Ok(())
}
