//! What an SVG comes to once its entities and its links are followed. usvg follows them with no
//! limit on their size, and finds only the shortest loops, so they are followed here first.

use std::collections::HashMap;

use resvg::usvg::roxmltree::{Document, Node};
use simplecss::{AttributeOperator, DeclarationTokenizer, PseudoClass, StyleSheet};

use crate::Cause;
use crate::limits::Tally;

const MOST_DEPTH: usize = 1024;
const MOST_ENTITIES: usize = 1000;
/// The XML parser lets one entity stand for this many others.
const MOST_INNER_ENTITIES: usize = 256;
/// An element counts for this many bytes, besides its attributes.
const ELEMENT_BYTES: usize = 256;
/// About the fewest bytes that a path spends on a vertex.
const VERTEX_BYTES: usize = 4;
/// The properties that can hold a `url(#id)`, and whether each is inherited.
const LINKING: [(&str, bool); 8] = [
    ("fill", true),
    ("stroke", true),
    ("marker-start", true),
    ("marker-mid", true),
    ("marker-end", true),
    ("clip-path", false),
    ("mask", false),
    ("filter", false),
];
const SHAPES: [&str; 7] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];
/// What a `url(#id)` can name.
const DEFINITIONS: [&str; 7] = ["linearGradient", "radialGradient", "pattern", "marker", "clipPath", "mask", "filter"];

/// The value of each of [`LINKING`].
type Links<'a> = [&'a str; LINKING.len()];

fn size_limit() -> Tally {
    Tally::new(256 << 20, "256 MB for an SVG, with all that it repeats")
}

/// Takes every reference for one to the longest entity.
pub(super) fn check_entities(text: &str) -> Result<(), Cause> {
    let value = |start: usize| {
        let rest = &text[start..];
        let quote = rest.find(['"', '\''])?;
        rest[quote + 1..].split(&rest[quote..=quote]).next()
    };
    let starts: Vec<usize> = text.match_indices("<!ENTITY").map(|found| found.0).take(MOST_ENTITIES + 1).collect();
    if starts.len() > MOST_ENTITIES {
        return Err(Cause::Limit("1,000 entities in an SVG"));
    }
    let values: Vec<&str> = starts.into_iter().filter_map(value).collect();
    let longest = values.iter().map(|own| own.len()).max().unwrap_or(0);
    let inner = if values.iter().any(|own| own.contains('&')) { MOST_INNER_ENTITIES } else { 1 };
    size_limit().add((longest * inner).saturating_mul(text.matches('&').count()))
}

pub(super) fn check(document: &Document) -> Result<(), Cause> {
    let (mut sheet, mut named) = (StyleSheet::new(), HashMap::new());
    for node in document.descendants() {
        if let Some(id) = node.attribute("id") {
            named.entry(id).or_insert([node; 2])[1] = node;
        }
        if node.has_tag_name("style") && node.attribute("type").is_none_or(|kind| kind == "text/css") {
            sheet.parse_more(node.text().unwrap_or_default());
        }
    }
    let mut walk = Walk { sheet, named, path: Vec::new(), size: size_limit() };
    walk.visit(document.root_element(), Links::default(), 1)
}

struct Walk<'a, 'input> {
    sheet: StyleSheet<'a>,
    /// The first element with each id, which is what a `use` takes, and the last, which all else takes.
    named: HashMap<&'a str, [Node<'a, 'input>; 2]>,
    /// The elements that lead to the one being visited.
    path: Vec<Node<'a, 'input>>,
    size: Tally,
}

impl<'a, 'input> Walk<'a, 'input> {
    fn visit(&mut self, node: Node<'a, 'input>, inherited: Links<'a>, copies: usize) -> Result<(), Cause> {
        let tag = node.tag_name().name();
        if self.path.contains(&node) {
            // A style for all paths also reaches those of its own marker, where it is ignored.
            let cause = format!("its <{tag}> {:?} refers back to itself", node.attribute("id").unwrap_or_default());
            return if tag == "marker" { self.size.add(ELEMENT_BYTES) } else { Err(Cause::NotAPicture(cause)) };
        }
        if self.path.len() == MOST_DEPTH {
            return Err(Cause::Limit("1,024 levels of nesting in an SVG"));
        }
        self.path.push(node);
        let links = self.links(node, inherited, copies)?;
        for ((property, is_inherited), value) in LINKING.into_iter().zip(links) {
            if is_inherited && !SHAPES.contains(&tag) {
                continue;
            }
            let outline = node.attribute("d").or(node.attribute("points")).filter(|_| property == "marker-mid");
            let copies = copies.saturating_mul(1 + outline.map_or(0, str::len) / VERTEX_BYTES);
            for link in value.split("url(").skip(1) {
                self.visit_definition(link, copies)?;
            }
        }
        for href in node.attributes().filter(|own| own.name() == "href").map(|own| own.value()) {
            match (tag, self.find(href)) {
                ("use", Some([first, _])) => self.visit(first, links, copies)?,
                ("feImage", Some([_, last])) => self.visit_in_place(last, copies)?,
                _ if DEFINITIONS.contains(&tag) => self.visit_definition(href, copies)?,
                _ => {}
            }
        }
        for child in node.children().filter(Node::is_element) {
            self.visit(child, links, copies)?;
        }
        self.path.pop();
        Ok(())
    }

    /// `link` begins with `#id`, perhaps in quotes.
    fn find(&self, link: &str) -> Option<[Node<'a, 'input>; 2]> {
        let id = link.trim_start().trim_start_matches(['"', '\'']).trim_start().strip_prefix('#')?;
        self.named.get(id.split([')', '"', '\'', ' ']).next()?).copied()
    }

    fn visit_definition(&mut self, link: &str, copies: usize) -> Result<(), Cause> {
        match self.find(link) {
            Some([_, last]) if DEFINITIONS.contains(&last.tag_name().name()) => self.visit_in_place(last, copies),
            _ => Ok(()),
        }
    }

    /// With what it inherits where it stands, not where it is used.
    fn visit_in_place(&mut self, node: Node<'a, 'input>, copies: usize) -> Result<(), Cause> {
        let ancestors: Vec<_> = node.ancestors().skip(1).filter(Node::is_element).collect();
        let inherited = ancestors.into_iter().try_rfold(Links::default(), |links, own| self.links(own, links, 0))?;
        self.visit(node, inherited, copies)
    }

    /// An element's links, by its attributes and its styles. Also counts `copies` of its size.
    fn links(&self, node: Node<'a, 'input>, inherited: Links<'a>, copies: usize) -> Result<Links<'a>, Cause> {
        let styled = Styled { node, steps: &self.size };
        let rules = self.sheet.rules.iter().filter(|rule| rule.selector.matches(&styled));
        let from_sheet = rules.flat_map(|rule| &rule.declarations).map(|own| (own.name, own.value, own.important));
        let style = DeclarationTokenizer::from(node.attribute("style").unwrap_or_default());
        let mut properties: Vec<(&'a str, &'a str, bool)> = Vec::new();
        // The `href` of a picture can be megabytes long, and is never read.
        for own in node.attributes().filter(|own| own.name() != "href") {
            properties.push((own.name(), own.value(), false));
        }
        properties.extend(from_sheet);
        properties.extend(style.map(|own| (own.name, own.value, own.important)));
        properties.sort_by_key(|own| own.2);
        let bytes: usize = properties.iter().map(|own| own.0.len() + own.1.len()).sum();
        self.size.add(1 + self.sheet.rules.len() + properties.len())?;
        self.size.add(copies.saturating_mul(ELEMENT_BYTES + bytes))?;

        Ok(std::array::from_fn(|place| {
            let (property, is_inherited) = LINKING[place];
            let is_for_it = |name: &str| name == property || name == "marker" && property.starts_with(name);
            match properties.iter().rfind(|own| is_for_it(own.0)) {
                Some(own) if own.1 != "inherit" => own.1,
                None if !is_inherited => "",
                _ => inherited[place],
            }
        }))
    }
}

/// An element as a selector sees it. A selector can search without end, so its steps are counted.
struct Styled<'a, 'input> {
    node: Node<'a, 'input>,
    steps: &'a Tally,
}

impl simplecss::Element for Styled<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.steps.add(1).ok()?;
        self.node.parent_element().map(|node| Self { node, steps: self.steps })
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.node.prev_sibling_element().map(|node| Self { node, steps: self.steps })
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.node.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.node.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        matches!(class, PseudoClass::FirstChild) && self.node.prev_sibling_element().is_none()
    }
}
