import numpy as np
import pytest
import pywt

from terrain import fields, profiles
from terrain._core.errors import InputError, TerrainWarning
from terrain._maths.estimators.exponents import global_exponent


@pytest.mark.parametrize("name", ["haar", "db4", "bior4.4"])
def test_coefficients_are_white_with_the_stated_variance(name):
    path, wavelet, hurst = profiles.wavelet(2**17 + 1, hurst=0.4, wavelet=name)[:-1] * 2**-8.5, pywt.Wavelet(name), 0.4
    smooth = path
    for j in range(16, 9, -1):
        # PyWavelets' first coefficients belong to wavelets that start before t = 0.
        smooth, detail = (part[wavelet.dec_len // 2 - 1 :] for part in pywt.dwt(smooth, wavelet, "zero"))
        detail = detail[20:-20]
        if j <= 12:
            assert detail.var() == pytest.approx(2 ** (-j * (2 * hurst + 1)), rel=0.15)
            assert abs(np.corrcoef(detail[1:], detail[:-1])[0, 1]) < 0.1


@pytest.mark.parametrize("hurst", [0.15, 0.5, 0.85])
@pytest.mark.parametrize("name", ["sym8", "db4", "coif3", "bior6.8"])
def test_exponents(name, hurst):
    assert global_exponent(profiles.wavelet(30_000, hurst=hurst, wavelet=name)) == pytest.approx(hurst, abs=0.04)
    assert global_exponent(fields.wavelet(385, hurst=hurst, wavelet=name)) == pytest.approx(hurst, abs=0.05)


@pytest.mark.filterwarnings("ignore:the wavelet")
def test_every_discrete_wavelet_works_unless_it_diverges():
    for name in pywt.wavelist(kind="discrete"):
        if name in ("dmey", "rbio2.2", "rbio3.1", "rbio3.3"):
            with pytest.raises(InputError, match="do not converge"):
                profiles.wavelet(9, wavelet=name)
        elif pywt.Wavelet(name).dec_len <= 20 or name == "db38":
            assert 0 < np.ptp(profiles.wavelet(9, wavelet=name.upper())) < 30


def test_a_rough_wavelet_is_pointed_out():
    with pytest.warns(TerrainWarning, match="haar is too rough for hurst 0.7: the exponent is about 0.50"):
        profiles.wavelet(9, wavelet="haar")


@pytest.mark.parametrize(("name", "cause"), [("sym88", "did you mean 'sym8'"), ("morl", "continuous")])
def test_bad_wavelets_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        fields.wavelet(9, wavelet=name)
