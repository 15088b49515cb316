//! Stacking the brackets of the spans that pass through one line.

use egui::Rangef;

/// How far a bracket keeps from its neighbour on the same level.
const CLEARANCE: f32 = 2.0;

/// The level of each bracket, from 0 next to the words. Narrow ones go lowest, so that an outer span stands over
/// those inside it.
pub fn levels(extents: &[Rangef]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..extents.len()).collect();
    order.sort_by(|&a, &b| extents[a].span().total_cmp(&extents[b].span()));

    let mut levels = vec![0; extents.len()];
    for (placed, &index) in order.iter().enumerate() {
        let beneath = order[..placed]
            .iter()
            .filter(|&&other| extents[other].intersects(extents[index].expand(CLEARANCE)));
        levels[index] = beneath.map(|&other| levels[other] + 1).max().unwrap_or(0);
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outer_bracket_stands_over_the_inner_ones_which_share_a_level() {
        let extents = [(0.0, 100.0), (0.0, 40.0), (50.0, 100.0), (90.0, 200.0)]
            .map(|(min, max)| Rangef::new(min, max));
        assert_eq!(levels(&extents), [1, 0, 0, 2]);
    }
}
