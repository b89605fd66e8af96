//! Joins two solids into one, with a smooth seam (RigMesh, section 3.2.1).

mod crossing;
mod fillet;
mod general;
mod operands;
mod trim;

use self::fillet::Seam;
use self::operands::Operands;
use crate::{Error, Neighbours, Reshaped, Surface, SurfaceIndex, Vec3};

/// Solids that miss by less than this many edge lengths still touch, since their facets are that
/// coarse.
const GRAZING: f64 = 0.25;
/// A seam narrower than this many edge lengths is too frail, and gets a bead of the radius that
/// follows.
const FRAIL: f64 = 1.0;
const BEAD: f64 = 2.0;
/// Skin is coarse if its whole solid, meshed alike, would have fewer vertices than this.
const FEWEST_VERTICES: f64 = 80.0;
/// A fillet leaves at least this share of the whole's size.
const UNMELTED: f64 = 0.8;

/// Old vertex numbers run through `host` and then through `guest`. Hollows are filled.
pub fn unite(host: &Surface, guest: &Surface) -> Result<Reshaped, Error> {
    let (united, (edge_lengths, is_coarse)) = rayon::join(
        || union(host, guest),
        || [host, guest].into_iter().flat_map(mean_edge_lengths).unzip::<_, _, Vec<_>, Vec<_>>(),
    );
    let mut united = united?;
    let (mut seam, mut pieces) = rayon::join(|| Seam::find(&united, &edge_lengths), || united.surface.pieces());
    let frail_contact = if pieces.1 > 1 && outer_pieces(&united.surface).len() > 1 {
        Some(near_miss(host, guest, &edge_lengths).ok_or(Error::NotTouching)?)
    } else {
        seam.widest_loop()
            .filter(|ring| ring.radius < FRAIL * ring.edge_length && !crosses_facets(&united, &is_coarse))
            .map(|ring| (ring.centre, ring.edge_length))
    };
    if let Some((centre, edge_length)) = frail_contact {
        let beaded = union(&united.surface, &Surface::ball(centre, BEAD * edge_length))?;
        united = Reshaped {
            origins: beaded.origins.iter().map(|origin| *united.origins.get((*origin)?)?).collect(),
            surface: beaded.surface,
        };
        pieces = united.surface.pieces();
    }
    let (pieces, count) = pieces;
    if count > 1 {
        let outer = outer_pieces(&united.surface)[0];
        united = united.only(|face| pieces[united.surface.triangles[face][0] as usize] == outer);
    }
    if count > 1 || frail_contact.is_some() {
        seam = Seam::find(&united, &edge_lengths);
    }
    // A crease is better than a fillet that has failed, or has melted the body.
    let size = united.surface.bounds().size();
    let is_sound = |own: &Reshaped| own.surface.check_solid().is_ok() && own.surface.bounds().size() > UNMELTED * size;
    let rounded = (!crosses_facets(&united, &is_coarse)).then(|| seam.smooth(united.clone()).ok());
    match rounded.flatten().filter(is_sound) {
        Some(smoothed) => Ok(smoothed),
        None => united.surface.check_solid().map(|()| united).map_err(|_| Error::NoUnion),
    }
}

fn union(first: &Surface, second: &Surface) -> Result<Reshaped, Error> {
    let operands = Operands::new(first, second);
    crossing::union(&operands).map_or_else(|| general::union(&operands), Ok)
}

/// For each vertex, the length of its edges, and whether the skin there is coarse. Then it is given the
/// length at which it would no longer be.
fn mean_edge_lengths(surface: &Surface) -> Vec<(f64, bool)> {
    let (neighbours, longest) = (Neighbours::new(surface), (surface.area() / (0.866 * FEWEST_VERTICES)).sqrt());
    let lengths = (0..surface.positions.len()).map(|vertex| neighbours.mean_edge_length(vertex));
    lengths.map(|length| (length.min(longest), length > longest)).collect()
}

/// Whether the seam runs over large flat faces, such as a box's. A fillet would crumple those.
fn crosses_facets(united: &Reshaped, is_coarse: &[bool]) -> bool {
    is_coarse.contains(&true)
        && united.surface.triangles.iter().any(|triangle| {
            let origins = triangle.map(|vertex| united.origins[vertex as usize]);
            origins.contains(&None) && origins.into_iter().flatten().any(|origin| is_coarse[origin])
        })
}

/// The pieces that are neither hollows nor specks, the largest first.
fn outer_pieces(surface: &Surface) -> Vec<usize> {
    const SPECK: f64 = 1e-9;
    let (pieces, count) = surface.pieces();
    let (mut volumes, centre) = (vec![0.0; count], surface.bounds().centre());
    for (triangle, [a, b, c]) in surface.triangles.iter().zip(surface.faces()) {
        volumes[pieces[triangle[0] as usize]] += (a - centre).dot(&(b - a).cross(&(c - a)));
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| volumes[b].total_cmp(&volumes[a]));
    order.truncate(order.iter().filter(|&&piece| volumes[piece] > SPECK * volumes[order[0]]).count().max(1));
    order
}

/// Where two solids all but touch, and the edge length there.
fn near_miss(host: &Surface, guest: &Surface, edge_lengths: &[f64]) -> Option<(Vec3, f64)> {
    let index = SurfaceIndex::new(host);
    let gaps =
        guest.positions.iter().enumerate().filter_map(|(vertex, &position)| Some((vertex, index.nearest(position)?)));
    let (vertex, (place, gap)) = gaps.min_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
    let edge_length = edge_lengths[host.positions.len() + vertex].min(edge_lengths[place.shares(host)[0].0]);
    (gap < GRAZING * edge_length).then(|| ((guest.positions[vertex] + place.position(host)) / 2.0, edge_length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coarse_solids_keep_their_corners_and_their_bulk() {
        let host = Surface {
            positions: [Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()].into(),
            triangles: vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
        };
        let guest = host.mapped(|point| point + Vec3::new(0.2, 0.23, 0.17));
        let (plain, united) = (union(&host, &guest).unwrap().surface, unite(&host, &guest).unwrap().surface);
        assert!(united == plain && united.volume() > 1.5 * host.volume());
    }

    #[test]
    fn the_local_union_is_the_general_one() {
        let tetrahedron = Surface {
            positions: [Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()].map(|corner| corner * 3.0).into(),
            triangles: vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
        };
        let (ball, needle) = (Surface::ball(Vec3::zeros(), 1.0), Vec3::new(0.02, 0.02, 3.0));
        // Through single faces, which leaves holes in them, and through corners and edges.
        let guests = [
            ball.mapped(|point| point.component_mul(&needle) + Vec3::new(0.31, 0.23, 0.0)),
            Surface::ball(Vec3::new(1.0, 0.3, 0.0), 0.5),
            Surface::ball(Vec3::x() * 0.5, 1.0),
        ];
        for (host, guest) in
            [&ball, &tetrahedron].into_iter().flat_map(|host| guests.iter().map(move |own| (host, own)))
        {
            for operands in [Operands::new(host, guest), Operands::new(guest, host)] {
                let (local, general) = (crossing::union(&operands).unwrap(), general::union(&operands).unwrap());
                assert_eq!(local.surface.check_solid(), Ok(()));
                assert!((local.surface.volume() - general.surface.volume()).abs() < 1e-5);
                assert!((local.surface.area() - general.surface.area()).abs() < 1e-4);
            }
        }
    }
}
