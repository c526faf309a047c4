//! A Huffman code by itself.

use huff::PrefixCode;

#[test]
fn no_weights_and_one_weight_have_a_code() {
    for (weights, lengths) in [(&[][..], &[][..]), (&[0, 0], &[0, 0]), (&[0, 7], &[0, 1])] {
        assert_eq!(PrefixCode::new(weights).unwrap().lengths(), lengths);
    }
}

#[test]
fn any_weights_get_a_complete_prefix_code_of_at_most_32_bits() {
    let mut random = fastrand::Rng::with_seed(3);
    let powers = (0..64).map(|power| 1 << power).collect();
    let many = (0..5000).map(|_| random.u64(..) >> random.u32(..64)).collect();
    for weights in [powers, many, vec![u64::MAX; 300]] {
        let code = PrefixCode::new(&weights).unwrap();
        // Each codeword owns the 32-bit numbers that start with it, and together they tile them.
        let mut owned: Vec<_> = (code.codewords().iter().zip(code.lengths()))
            .filter(|&(_, &length)| length > 0)
            .map(|(&codeword, length)| (u64::from(codeword) << (32 - length), 1 << (32 - length)))
            .collect();
        owned.sort();
        let end =
            owned.iter().try_fold(0, |end, &(start, len)| (start == end).then_some(end + len));
        assert_eq!(end, Some(1 << 32));
    }
}
