//! The kernels of the record model.

use super::*;

fn any_shape(random: &mut Rng) -> FieldShape {
    FieldShape { width: random.choice(FieldShape::WIDTHS).unwrap(), is_big_endian: random.bool() }
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The bits that count of the first `count` lanes.
fn values(shape: FieldShape, column: &[u8], count: usize) -> Vec<u64> {
    column.chunks(shape.lane()).take(count).map(|lane| number(&lane[..shape.width])).collect()
}

fn signed(shape: FieldShape, value: u64) -> i64 {
    (value << (64 - 8 * shape.width)) as i64 >> (64 - 8 * shape.width)
}

fn zigzag(value: i64) -> u64 {
    (if value < 0 { -2 * i128::from(value) - 1 } else { 2 * i128::from(value) }) as u64
}

#[test]
fn gathering_and_scattering_fields() {
    for_each_case(|kernel, random, count| {
        let shape = any_shape(random);
        let record_len = random.choice([1, 2, 3, 4, 6, 8, 34]).unwrap().max(shape.width);
        let start = random.usize(..=record_len - shape.width);
        let place = FieldPlace { record_len, start, shape };
        let (records, mut column) =
            (bytes(random, count * record_len), groups(random, count * shape.lane()));
        kernel.gather_field(place, &records, column.groups());
        let expected = records.chunks(record_len).map(|record| {
            let value = number(&record[start..][..shape.width]);
            if shape.is_big_endian { value.swap_bytes() >> (64 - 8 * shape.width) } else { value }
        });
        assert_eq!(values(shape, &column, count), expected.collect::<Vec<_>>());

        let mut others = bytes(random, records.len());
        let own = |at: usize| (start..start + shape.width).contains(&(at % record_len));
        let expected: Vec<u8> =
            (0..records.len()).map(|at| if own(at) { records[at] } else { others[at] }).collect();
        kernel.scatter_field(place, column.groups(), &mut others);
        assert_eq!(*others, expected);
    });
}

#[test]
fn predicting_and_undoing_it() {
    for_each_case(|kernel, random, count| {
        let (shape, order) = (any_shape(random), random.usize(..=MAX_ORDER));
        let (lane, above) = (shape.lane(), random.bool().then(|| random.usize(1..200)));
        let [mut column, mut neighbour] = [(); 2].map(|()| groups(random, count * lane));
        let original = values(shape, &column, count);
        let less = |values: &[u64], others: &[u64], back: usize| -> Vec<u64> {
            let other = |at: usize| at.checked_sub(back).map_or(0, |at| others[at]);
            (0..count)
                .map(|at| values[at].wrapping_sub(other(at)) & u64::MAX >> (64 - 8 * shape.width))
                .collect()
        };
        let mut expected = less(&original, &values(shape, &neighbour, count), 0);
        for back in above.into_iter().chain(std::iter::repeat_n(1, order)) {
            expected = less(&expected, &expected, back);
        }

        kernel.subtract_column(lane, column.groups(), neighbour.groups());
        kernel.predict(lane, Predictor { above, order }, column.groups());
        assert_eq!(values(shape, &column, count), expected);
        kernel.unpredict(lane, Predictor { above, order }, column.groups());
        kernel.add_column(lane, column.groups(), neighbour.groups());
        assert_eq!(values(shape, &column, count), original);
    });
}

#[test]
fn residuals_become_classes_and_come_back() {
    for_each_case(|kernel, random, count| {
        let (shape, drop) = (any_shape(random), random.u32(..64));
        let (lane, zeros) = (shape.lane(), random.u32(..8 * shape.width as u32) * random.u32(..2));
        let residual = |_| {
            ((random.i64(..) >> random.u32(..=drop)) << zeros).to_le_bytes().into_iter().take(lane)
        };
        let mut column = Guarded::new((0..count.next_multiple_of(GROUP)).flat_map(residual));
        let original = values(shape, &column, count);
        let shift = kernel.common_zeros(shape, &column[..count * lane]);
        assert_eq!(
            shift,
            original.iter().fold(0, |bits, value| bits | value).trailing_zeros() % 64
        );

        let (mut classes, mut raw) = (bytes(random, count), bytes(random, count * shape.width + 8));
        let used = kernel.split_residuals(shape, shift, column.groups(), &mut classes, &mut raw);
        let mut widths = 0;
        for (&value, &class) in original.iter().zip(classes.iter()) {
            let number = zigzag(signed(shape, value) >> shift);
            let width = if shape.width == 1 { 0 } else { number.max(4).ilog2() - 2 };
            assert_eq!(u64::from(class), 4 * u64::from(width) + (number >> width));
            widths += width as usize;
        }
        assert_eq!(used, widths);

        let (raw, mut joined) =
            (Guarded::new(raw[..used.div_ceil(8)].to_vec()), groups(random, count * lane));
        assert_eq!(
            kernel.join_residuals(shape, shift, &classes, &raw, joined.groups()),
            Some(used)
        );
        assert_eq!(values(shape, &joined, count), original);
        if shape.width > 1 && count > 0 {
            classes[random.usize(..count)] = (32 * shape.width - 4) as u8;
            assert_eq!(kernel.join_residuals(shape, shift, &classes, &raw, joined.groups()), None);
        }
    });
}

#[test]
fn any_floats_become_integers_alike_on_every_back_end_and_come_back() {
    for_each_case(|kernel, random, count| {
        let decimals = Decimals {
            width: random.choice([4, 8]).unwrap(),
            exponent: random.u8(..=MAX_EXPONENT),
        };
        let (width, rarity) = (decimals.width, random.choice([2, 30, u32::MAX]).unwrap());
        let bits =
            |float: f64| if width == 4 { (float as f32).to_bits().into() } else { float.to_bits() };
        let integers: Vec<i32> = (0..count).map(|_| random.i32(-99_999..99_999)).collect();
        let float = |&integer: &i32| {
            let exact: u64 = bits(f64::from(integer) / power_of_ten(decimals.exponent));
            let odd = [
                exact + random.u64(..200),
                bits(-0.0),
                bits(f64::INFINITY) | random.u64(..),
                random.u64(..),
                1,
            ];
            let float =
                if random.u32(..rarity) == 0 { odd[random.usize(..odd.len())] } else { exact };
            float.to_le_bytes().into_iter().take(width)
        };
        let original: Vec<u8> = integers.iter().flat_map(float).collect();
        let convert = |kernel: &dyn Kernel| {
            let (mut column, mut corrections, mut exceptions) =
                (original.clone(), vec![0; count], Vec::new());
            kernel.to_integers(decimals, &mut column, &mut corrections, &mut exceptions);
            (column, corrections, exceptions)
        };
        let (column, corrections, mut exceptions) = convert(kernel);
        assert!(
            (column.clone(), corrections.clone(), exceptions.clone())
                == convert(&backends::Portable)
        );
        if rarity == u32::MAX {
            assert!(column.chunks(width).map(|lane| number(lane) as i32).eq(integers));
        }
        let mut floats = Guarded::new(column);
        assert!(kernel.to_floats(decimals, &mut floats, &corrections, &exceptions));
        assert_eq!(*floats, original);
        exceptions.extend(vec![0; width]);
        assert!(!kernel.to_floats(decimals, &mut floats, &corrections, &exceptions));
    });
}

#[test]
fn surveying() {
    for_each_case(|kernel, random, len| {
        let (lags, extra) = (GROUP * random.usize(1..4), 1 + len % 100);
        let bytes = bytes(random, lags + extra);
        let points = [[(); POINTS_AT_ONCE].map(|()| random.usize(..extra)); 2];
        let mut scores = vec![[0; GROUP]; lags / GROUP];
        kernel.unlikeness(&bytes, &points, &mut scores);
        for (lag, &score) in (1..).zip(scores.as_flattened()) {
            let gaps = points
                .as_flattened()
                .iter()
                .map(|&point| bytes[point].abs_diff(bytes[point + lag]));
            assert_eq!(score, gaps.map(|gap| u16::from(gap.min(gap.wrapping_neg()).min(31))).sum());
        }

        let bundles = bytes.as_chunks().0;
        let mut sums = vec![0; bundles.len()];
        kernel.bundle_sums(bundles, &mut sums);
        assert!(
            bundles
                .iter()
                .map(|bundle| bundle.iter().map(|&byte| u16::from(byte)).sum::<u16>())
                .eq(sums)
        );

        let (bits, size) = (random.u32(16..=64), random.u32(1..12));
        let mut run: Run =
            std::array::from_fn(|_| (random.i64(-1 << size..1 << size) as u64) << (64 - bits));
        run[0] |= 1 << (64 - bits);
        let mut residuals: Vec<i64> =
            run.iter().map(|&value| value as i64 >> (64 - bits)).collect();
        let expected = [(); MAX_ORDER + 1].map(|()| {
            let widths = residuals
                .iter()
                .rev()
                .take(RESIDUALS_PER_RUN)
                .map(|&residual| 64 - zigzag(residual).leading_zeros());
            let sum: u32 = widths.sum();
            residuals = residuals.windows(2).map(|pair| pair[1] - pair[0]).collect();
            sum
        });
        assert_eq!(kernel.residual_widths(&[run]), (bits, expected));
    });
}
