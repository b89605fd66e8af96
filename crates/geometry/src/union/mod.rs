//! Joins two solids into one, with a smooth seam (RigMesh, section 3.2.1).

mod boolean;
mod fillet;

use self::fillet::Seam;
use crate::{Error, Neighbours, Reshaped, Surface, SurfaceIndex, Vec3};

/// Solids that miss by less than this many edge lengths still touch, since their facets are that
/// coarse.
const GRAZING: f64 = 0.25;
/// A seam narrower than this many edge lengths is too frail, and gets a bead of the radius that
/// follows.
const FRAIL: f64 = 1.0;
const BEAD: f64 = 2.0;

/// Old vertex numbers run through `host` and then through `guest`. Hollows are filled.
pub fn unite(host: &Surface, guest: &Surface) -> Result<Reshaped, Error> {
    let edge_lengths: Vec<f64> = [host, guest].into_iter().flat_map(mean_edge_lengths).collect();
    let mut united = boolean::union(host, guest)?;
    let mut seam = Seam::find(&united, &edge_lengths);
    let frail_contact = if outer_pieces(&united.surface).len() > 1 {
        Some(near_miss(host, guest, &edge_lengths).ok_or(Error::NotTouching)?)
    } else {
        seam.widest_loop()
            .filter(|ring| ring.radius < FRAIL * ring.edge_length)
            .map(|ring| (ring.centre, ring.edge_length))
    };
    if let Some((centre, edge_length)) = frail_contact {
        let beaded = boolean::union(&united.surface, &Surface::ball(centre, BEAD * edge_length))?;
        united = Reshaped {
            origins: beaded.origins.iter().map(|origin| *united.origins.get((*origin)?)?).collect(),
            surface: beaded.surface,
        };
    }
    let (pieces, count) = united.surface.pieces();
    if count > 1 {
        let outer = outer_pieces(&united.surface)[0];
        united = united.only(|face| pieces[united.surface.triangles[face][0] as usize] == outer);
    }
    if count > 1 || frail_contact.is_some() {
        seam = Seam::find(&united, &edge_lengths);
    }
    let smoothed = seam.smooth(united)?;
    smoothed.surface.check_solid().map_err(|_| Error::NoUnion)?;
    Ok(smoothed)
}

fn mean_edge_lengths(surface: &Surface) -> Vec<f64> {
    let neighbours = Neighbours::new(surface);
    (0..surface.positions.len()).map(|vertex| neighbours.mean_edge_length(vertex)).collect()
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
