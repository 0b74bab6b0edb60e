"""The downloads, against made-up files on a loopback server."""

import gzip
import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pandas as pd
import pooch
import pytest

from mgpsim import DataError, datasets


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A folder of made-up files, served on loopback in place of the real addresses."""
    folder, checksums = tmp_path / "source" / "uk_banks", {}
    folder.mkdir(parents=True)
    for name in datasets._BANK_FILES:
        dates = ["2020-01-20", "2020-01-13", "2020-01-06"][: 2 if "RBS" in name else 3]
        lines = dates if "Dates" in name else ["3", "2", "1"][: len(dates)]
        (folder / name).write_text("\n".join(lines))
        checksums[name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()

    def serve(path, content):
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_bytes(content)
        return {(folder / path).name: hashlib.sha256(content).hexdigest()}

    stocks = serve("sp500_dataset.csv.gz", gzip.compress(b"Date,KO,GE\n1990-01-02,2,14\n"))
    buoys = serve("datasets/A.txt", b"time; hs; tz\n1996-01-01-23; 0.25; 4.5\n")
    buoys |= serve("datasets-retained/Ar.txt", b"time; hs; tz\n2006-01-01-00; 1; 7\n")
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    for address in [name for name in vars(datasets) if name.endswith("_URL")]:
        monkeypatch.setattr(datasets, address, f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setattr(datasets, "_STOCK_FILES", stocks)
    monkeypatch.setattr(datasets, "_BUOY_FILES", buoys)
    monkeypatch.setattr(datasets, "_BANK_FILES", checksums)
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("MGPSIM_DATA")

    def stop():
        server.shutdown()
        server.server_close()

    yield folder, stop
    stop()


def test_it_downloads_once_and_joins_on_common_dates(source):
    _, stop = source
    prices = datasets.uk_banks()
    assert prices.to_dict("list") == dict.fromkeys(["HSBC", "Lloyds", "RBS"], [2, 3])
    stop()
    pd.testing.assert_frame_equal(datasets.uk_banks(), prices)


def test_a_wrong_checksum_is_refused_and_not_cached(source, tmp_path):
    (source[0] / "RBSW_Adj_Oct16.txt").write_text("30\n2")
    with pytest.raises(DataError, match="wrong checksum"):
        datasets.uk_banks()
    assert not list(tmp_path.glob("cache/*/RBSW_*"))


def test_offline_it_says_what_to_fetch_and_where_to_put_it(source, tmp_path):
    source[1]()
    with pytest.raises(DataError, match="Fetch HSBCWDates.*MGPSIM_DATA") as caught:
        datasets.uk_banks()
    assert str(tmp_path / "cache" / "uk_banks") in str(caught.value)


def test_a_local_folder_is_never_replaced_by_a_download(source, tmp_path, monkeypatch):
    monkeypatch.setenv("MGPSIM_DATA", str(source[0].parent))
    assert datasets.uk_banks().shape == (2, 3)
    (source[0] / "RBSW_Adj_Oct16.txt").write_text("3")
    with pytest.raises(DataError, match="damaged: RBS has 2 dates and 1 prices"):
        datasets.uk_banks()
    monkeypatch.setenv("MGPSIM_DATA", str(tmp_path))
    with pytest.raises(DataError, match="MGPSIM_DATA is set"):
        datasets.uk_banks()
    assert not (tmp_path / "cache").exists()


def test_the_checksums_are_those_of_the_real_files(bank_folder, banks):
    for name, checksum in datasets._BANK_FILES.items():
        assert hashlib.sha256((bank_folder / name).read_bytes()).hexdigest() == checksum
    assert banks.shape == (470, 3) and banks.index.is_monotonic_increasing


def test_stocks_and_buoys_are_downloaded_too(source):
    assert datasets.us_stocks().loc["1990-01-02"].to_dict() == {"KO": 2, "GE": 14}
    assert datasets.buoy().loc["1996-01-01 23:00"].to_dict() == {"height": 0.25, "period": 4.5}
    assert datasets.buoy(retained=True).index.year.tolist() == [2006]
    with pytest.raises(DataError, match="one of 'A', 'B'"):
        datasets.buoy("C")


@pytest.mark.parametrize(
    "content",
    [b"", b"<html>", gzip.compress(b"Date,KO\n" * 99)[:20]],
    ids=["empty", "web page", "cut short"],  # gzip stamps the time, and workers must agree on ids
)
def test_a_damaged_local_file_is_named(content, tmp_path, monkeypatch):
    monkeypatch.setenv("MGPSIM_DATA", str(tmp_path))
    for path, load in [
        ("us_stocks/sp500_dataset.csv.gz", datasets.us_stocks),
        ("buoys/A.txt", datasets.buoy),
    ]:
        (tmp_path / path).parent.mkdir()
        (tmp_path / path).write_bytes(content)
        with pytest.raises(DataError, match="damaged.*Fetch"):
            load()


def test_the_real_stocks_and_buoys_have_their_checksums(data_file):
    for folder, checksums in [
        ("us_stocks", datasets._STOCK_FILES),
        ("buoys", datasets._BUOY_FILES),
    ]:
        for name, checksum in checksums.items():
            assert (
                hashlib.sha256(data_file(f"{folder}/{name}").read_bytes()).hexdigest() == checksum
            )
    assert datasets.us_stocks().shape == (8313, 20) and datasets.buoy().shape == (82_805, 2)
