import subprocess
import sys
import zipfile

from tests.browser.driver import ROOT, serving


def test_an_installed_wheel_serves_the_dashboard(tmp_path, new_tab):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"demography"}

    site = tmp_path / "site"
    subprocess.run([*pip, "install", "--no-deps", "--target", site, wheel], check=True)
    (site / "demography/_dashboard/assets/probe.txt").write_text("from the wheel")
    command = [sys.executable, site / "bin/vitalrates"]
    with serving(command, cwd=tmp_path, env={"PYTHONPATH": str(site)}) as (address, _):
        tab = new_tab(address).open("study=watersnake&population=ontario&view=kernel")
        assert tab.lambda_ == "1.029"
        assert tab.choose("study", "Example: Loggerhead turtle").lambda_ == "0.945"
        assert tab.page.request.get(f"{address}assets/probe.txt").text() == "from the wheel"
