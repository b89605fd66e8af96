//! The items of a HEIF file (ISO/IEC 23008-12), with their data, properties and references.

/// A box's or an item's type.
pub(super) type Code = [u8; 4];

/// Reads big-endian numbers off the front of some bytes.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Of `width` bytes. With none, it is zero.
    pub fn number(&mut self, width: usize) -> Option<usize> {
        self.bytes(width)?.iter().try_fold(0_usize, |sum, &byte| Some(sum.checked_mul(256)? + usize::from(byte)))
    }

    /// Takes a full box's header, and gives its version and flags.
    fn header(&mut self) -> Option<(usize, usize)> {
        Some((self.number(1)?, self.number(3)?))
    }

    fn id(&mut self, is_wide: bool) -> Option<usize> {
        self.number(if is_wide { 4 } else { 2 })
    }

    /// The boxes that follow each other from here on.
    fn boxes(mut self) -> impl Iterator<Item = (Code, Fields<'a>)> {
        std::iter::from_fn(move || {
            let (size, code) = (self.number(4)?, *self.bytes(4)?.first_chunk()?);
            let length = match size {
                0 => self.0.len(),
                1 => self.number(8)?.checked_sub(16)?,
                size => size.checked_sub(8)?,
            };
            Some((code, Fields(self.bytes(length)?)))
        })
    }

    fn child(self, code: &Code) -> Option<Self> {
        self.boxes().find(|own| own.0 == *code).map(|own| own.1)
    }
}

/// Whatever gives `None` has found the file cut short or damaged.
pub(super) struct Container<'a> {
    file: &'a [u8],
    meta: Fields<'a>,
    properties: Vec<(Code, Fields<'a>)>,
}

impl<'a> Container<'a> {
    pub fn new(file: &'a [u8]) -> Option<Self> {
        let mut meta = Fields(file).child(b"meta")?;
        meta.header()?;
        Some(Self { file, meta, properties: meta.child(b"iprp")?.child(b"ipco")?.boxes().collect() })
    }

    /// The item that is the picture.
    pub fn primary(&self) -> Option<usize> {
        let mut fields = self.meta.child(b"pitm")?;
        let (version, _) = fields.header()?;
        fields.id(version > 0)
    }

    pub fn kind(&self, item: usize) -> Option<Code> {
        let mut list = self.meta.child(b"iinf")?;
        let (version, _) = list.header()?;
        list.id(version > 0)?;
        list.boxes().find_map(|(_, mut entry)| {
            let (version, _) = entry.header()?;
            let (id, _protection) = (entry.id(version > 2)?, entry.number(2)?);
            entry.0.first_chunk().copied().filter(|_| id == item)
        })
    }

    /// In the order in which they apply.
    pub fn properties(&self, item: usize) -> Option<Vec<(Code, Fields<'a>)>> {
        let mut own = Vec::new();
        for (_, mut table) in self.meta.child(b"iprp")?.boxes().filter(|own| own.0 == *b"ipma") {
            let (version, flags) = table.header()?;
            // The highest bit of each says whether it is essential.
            let (width, mask) = if flags & 1 == 1 { (2, 0x7fff) } else { (1, 0x7f) };
            for _ in 0..table.number(4)? {
                let id = table.id(version > 0)?;
                for _ in 0..table.number(1)? {
                    let place = (table.number(width)? & mask).checked_sub(1).filter(|_| id == item);
                    own.extend(place.and_then(|place| self.properties.get(place)));
                }
            }
        }
        Some(own)
    }

    /// Each reference of one type: an item, and those that it refers to.
    pub fn references(&self, code: &Code) -> Option<Vec<(usize, Vec<usize>)>> {
        let Some(mut list) = self.meta.child(b"iref") else { return Some(Vec::new()) };
        let is_wide = list.header()?.0 > 0;
        let read = |mut own: Fields| {
            let (from, count) = (own.id(is_wide)?, own.number(2)?);
            Some((from, (0..count).map(|_| own.id(is_wide)).collect::<Option<_>>()?))
        };
        list.boxes().filter(|own| own.0 == *code).map(|own| read(own.1)).collect()
    }

    pub fn data(&self, item: usize) -> Option<Vec<u8>> {
        let mut table = self.meta.child(b"iloc")?;
        let ((version, _), widths) = (table.header()?, table.number(2)?);
        let [offset_width, length_width, base_width, index_width] = [12, 8, 4, 0].map(|shift| widths >> shift & 15);
        let index_width = if version > 0 { index_width } else { 0 };
        for _ in 0..table.id(version > 1)? {
            let (id, method) = (table.id(version > 1)?, table.number(if version > 0 { 2 } else { 0 })? & 15);
            let (_file, base, count) = (table.number(2)?, table.number(base_width)?, table.number(2)?);
            let mut extents = Fields(table.bytes(count * (index_width + offset_width + length_width))?);
            if id != item {
                continue;
            }
            let (store, mut data) = (if method == 0 { self.file } else { self.meta.child(b"idat")?.0 }, Vec::new());
            for _ in 0..count {
                extents.bytes(index_width)?;
                let rest = store.get(base.checked_add(extents.number(offset_width)?)?..)?;
                let length = Some(extents.number(length_width)?).filter(|&length| length > 0).unwrap_or(rest.len());
                // Extents that overlap could make any amount.
                data.extend_from_slice(rest.get(..length).filter(|_| data.len() + length <= store.len())?);
            }
            return Some(data);
        }
        None
    }
}
