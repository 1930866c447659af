"""Simulated LC-MS runs, and small files of each peak list format."""

import base64
import gzip
import zlib

import numpy as np
import pandas as pd
from scipy import stats


def peptides(count, seed=0, seconds=300):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "x": rng.uniform(30, seconds - 30, count),
            "y": rng.uniform(400, 1200, count),
            "charge": rng.integers(1, 5, count),
            "density_prime": 10 ** rng.uniform(5, 7, count),
        }
    )


def simulate(ions, seed=0, seconds=300, ppm=1.0, noise_peaks=30):
    """(time, m/z, intensity) of each scan. An ion's density_prime is its true area."""
    rng, isotope = np.random.default_rng(seed), np.arange(6)
    x, y, charge, area = ions[["x", "y", "charge", "density_prime"]].to_numpy().T[:, :, None]
    masses, shares = y + isotope * 1.00335 / charge, stats.poisson.pmf(isotope, y * charge / 1850)
    for time in np.arange(0.0, seconds, 1.5):
        heights = area * shares * stats.norm.pdf(time, x, 4)
        mz = np.append(masses[heights > 30], rng.uniform(400, 1200, noise_peaks))
        intensity = np.append(heights[heights > 30], rng.uniform(30, 90, noise_peaks))
        yield (
            time,
            mz * rng.normal(1, ppm * 1e-6, len(mz)),
            intensity * rng.normal(1, 0.03, len(mz)),
        )


def encoded(values, dtype, packed=False):
    data = np.asarray(values, dtype).tobytes()
    return base64.b64encode(zlib.compress(data) if packed else data).decode()


def term(accession, value="", name="", more=""):
    return f'<cvParam accession="MS:{accession}" name="{name}" value="{value}" {more}/>'


def mzml(scans):
    """In minutes, with zlib, and with the level in a group of parameters."""
    spectra = "\n".join(
        f'<spectrum id="scan={nbr}" defaultArrayLength="{len(mz)}">'
        f'<referenceableParamGroupRef ref="survey"/><scanList><scan>'
        + term(1000016, time / 60, more='unitAccession="UO:0000031"')
        + "</scan></scanList><binaryDataArrayList>"
        + "".join(
            f"<binaryDataArray>{term(kind)}{term(1000574)}{term(name)}"
            f"<binary>{encoded(values, dtype, True)}</binary></binaryDataArray>"
            for values, dtype, kind, name in (
                (mz, "<f8", 1000523, 1000514),
                (intensity, "<f4", 1000521, 1000515),
            )
        )
        + "</binaryDataArrayList></spectrum>"
        for nbr, (time, mz, intensity) in enumerate(scans, start=1)
    )
    return (
        '<mzML xmlns="http://psi.hupo.org/ms/mzml"><sourceFile name="a.raw"/>\n'
        f'<referenceableParamGroup id="survey">{term(1000511, 1)}{term(1000127)}'
        f'</referenceableParamGroup><software id="s" version="3">{term(1000615, name="pwiz")}'
        f"</software><instrumentConfiguration>{term(1001911, name='Q Exactive')}"
        f"</instrumentConfiguration><run><spectrumList>\n{spectra}</spectrumList></run></mzML>"
    )


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(text.encode(), 1) if path.suffix == ".gz" else text.encode())
    return path


MZML = mzml([(90, [500.25, 400.5], [10, 20]), (93, [], [])])
MZXML = f"""<mzXML><msRun><parentFile fileName="file://C:\\data\\b.RAW"/>
<msInstrument><msModel value="LCQ"/></msInstrument><dataProcessing centroided="1"/>
<scan num="7" msLevel="1" peaksCount="2" retentionTime="PT1M30.5S" polarity="-">
<peaks precision="32" byteOrder="network">{encoded([400.5, 1, 500.25, 2], ">f4")}</peaks>
<scan num="8" msLevel="2" peaksCount="1" retentionTime="PT91S" collisionEnergy="35">
<precursorMz precursorCharge="2" precursorScanNum="7">500.25</precursorMz>
<peaks precision="64" compressionType="zlib">{encoded([175.119, 3], ">f8", True)}</peaks>
</scan></scan></msRun></mzXML>"""
MZDATA = f"""<mzData><description><instrument><instrumentName>Trap</instrumentName></instrument>
</description><spectrumList><spectrum id="3"><spectrumDesc><spectrumSettings>
<spectrumInstrument msLevel="3"><cvParam name="TimeInMinutes" value="2"/></spectrumInstrument>
</spectrumSettings><precursorList>
<precursor msLevel="1"><ionSelection><cvParam name="MassToChargeRatio" value="661.65"/>
<cvParam name="ChargeState" value="3"/></ionSelection></precursor>
<precursor msLevel="2"><ionSelection><cvParam name="MassToChargeRatio" value="300"/></ionSelection>
</precursor></precursorList></spectrumDesc>
<mzArrayBinary><data precision="64" endian="big" length="2">{encoded([1.1, 2.2], ">f8")}</data>
</mzArrayBinary><intenArrayBinary><data precision="32" endian="little" length="2">
{encoded([5, np.nan], "<f4")}</data></intenArrayBinary>
<supDataArray><arrayName>ion</arrayName><string>b2 &amp; é</string><string>y1</string>
</supDataArray>
<supDataArray><arrayName>z</arrayName><int>1</int><int>2</int></supDataArray>
</spectrum></spectrumList></mzData>"""
ANIML = f"""<AnIML><ExperimentStep name="one"><SeriesSet name="read" length="3">
<Series name="m/z" seriesType="Float64"><AutoIncrementedValueSet><StartValue><D>100</D></StartValue>
<Increment><D>0.5</D></Increment></AutoIncrementedValueSet></Series>
<Series name="Intensity" seriesType="Float32"><EncodedValueSet>{encoded([7, 8, 9], "<f4")}
</EncodedValueSet><Unit label="counts"/></Series>
<Series name="ok" seriesType="Boolean"><IndividualValueSet><Boolean>true</Boolean>
<Boolean>false</Boolean><Boolean>true</Boolean></IndividualValueSet></Series>
<Series name="part" seriesType="Int32"><IndividualValueSet startIndex="2"><I>4</I>
</IndividualValueSet></Series></SeriesSet></ExperimentStep></AnIML>"""
FEATURES = """<featureMap><featureList><feature id="f_17530068640099149539">
<position dim="0">61.5</position><position dim="1">464.25</position><intensity>2e8</intensity>
<charge>2</charge><subordinate><feature><position dim="0">61</position>
<position dim="1">464.75</position></feature></subordinate></feature>
<feature><position dim="0">70</position><position dim="1">500</position><intensity>5</intensity>
<charge>0</charge></feature></featureList></featureMap>"""
DINOSAUR = "mz\tcharge\trtApex\tintensityApex\tintensitySum\n579.25\t1\t7.5\t20\t120\n"

IONS = peptides(80)

PEAK_LISTS = {"a.mzML.gz": MZML, "b.xml": MZXML, "c.mzData": MZDATA, "d.animl": ANIML}
PEAK_LISTS |= {"e.featureXML": FEATURES, "f.features.tsv": DINOSAUR}
