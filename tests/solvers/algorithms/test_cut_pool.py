from solvers.algorithms.cut_pool import CutPool


def test_a_full_pool_forgets_the_stalest_key_but_never_the_first():
    pool = CutPool(3)
    claims = [pool.claim(key) for key in "abcbd"]
    assert claims == [(0, True), (1, True), (2, True), (1, False), (2, True)]
    assert pool.keys == ["a", "b", "d"]
    pool.use(0)
    assert (pool.recent().tolist(), pool.recent(1).tolist()) == ([0, 2, 1], [0])
    assert pool.claim("c") == (1, True)
