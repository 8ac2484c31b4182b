"""The kernel as Jupyter's own client library, on libzmq, sees it."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import zmq
from harness import PATIENCE, SPOOR, Frontend, Kernel
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.connect import write_connection_file
from jupyter_client.session import Session

ENDLESS = 'import "fmt"\nfmt.Println("begun")\nfor {\n}'


def another_frontend(kernel: Kernel) -> Frontend:
    client = BlockingKernelClient()
    client.load_connection_file(kernel.manager.connection_file)
    frontend = Frontend(client)
    client.wait_for_ready(PATIENCE)
    return frontend


def test_it_binds_only_what_the_connection_file_says(kernel: Kernel) -> None:
    kernel.run("1")
    bound = {tuple(c.laddr) for c in psutil.Process(kernel.pid).net_connections() if c.status == "LISTEN"}
    assert bound == {("127.0.0.1", port) for port in kernel.manager.ports}


def test_ipc_transport_and_restart(tmp_path: Path) -> None:
    with Kernel(transport="ipc", ip=str(tmp_path / "k")) as kernel:
        kernel.run("x := 1")
        kernel.manager.restart_kernel(now=True)
        kernel.client.wait_for_ready(PATIENCE)
        assert "undefined" in kernel.run("x").error


def test_silent_and_unstored_cells(kernel: Kernel) -> None:
    assert kernel.run('import "fmt"').reply["execution_count"] == 1
    silent = kernel.run("x := 4\nfmt.Println(x)\nx", silent=True)
    assert [m["msg_type"] for m in silent.published] == ["status", "status"]
    unstored = kernel.run("x", store_history=False, user_expressions={"twice": "2*x", "bad": "y"})
    assert (unstored.text, unstored.reply["execution_count"]) == ("4", 1)
    assert unstored.reply["user_expressions"]["twice"]["data"] == {"text/plain": "8"}
    assert unstored.reply["user_expressions"]["bad"]["status"] == "error"
    history = kernel.reply(kernel.client.history(hist_access_type="tail", n=9))["history"]
    assert history == [[1, 1, 'import "fmt"']]


@pytest.mark.parametrize(("stop", "status"), [(True, "aborted"), (False, "ok")])
def test_stop_on_error(kernel: Kernel, stop: bool, status: str) -> None:
    failing = 'import "time"\ntime.Sleep(300 * time.Millisecond)\npanic(1)'
    requests = [kernel.client.execute(code, stop_on_error=stop) for code in (failing, "1", "2")]
    assert [kernel.finish(r).reply["status"] for r in requests] == ["error", status, status]
    assert kernel.run("3").text == "3"


@pytest.mark.parametrize("by", ["message", "signal"])
def test_interrupt(kernel: Kernel, by: str) -> None:
    kernel.run("kept := 7")
    request = kernel.client.execute(ENDLESS)
    assert kernel.wait_for("stream")["text"] == "begun\n"  # while the cell still runs
    if by == "signal":
        os.kill(kernel.pid, signal.SIGINT)
    else:
        kernel.manager.interrupt_kernel()
    assert kernel.finish(request).error
    assert kernel.run("kept").text == "7"


def test_shutdown_during_a_cell_is_answered_and_announced(kernel: Kernel) -> None:
    kernel.client.execute(ENDLESS)
    kernel.wait_for("stream")
    kernel.client.shutdown(restart=True)
    assert kernel.client.get_control_msg(timeout=PATIENCE)["content"] == {"status": "ok", "restart": True}
    assert kernel.wait_for("shutdown_reply")["restart"]
    assert kernel.manager.provisioner.process.wait(PATIENCE) == 0  # type: ignore[union-attr]


def test_a_second_front_end_and_one_that_reconnects(kernel: Kernel) -> None:
    kernel.run("x := 1")
    for expected in ("2", "3"):
        second = another_frontend(kernel)
        request = second.client.execute("x++\nx")
        assert second.finish(request).text == expected
        assert "execute_result" in [m["msg_type"] for m in kernel.until_idle(request)]
        second.client.stop_channels()
    assert kernel.run("x").text == "3"


def test_bad_messages_do_no_harm(kernel: Kernel) -> None:
    kernel.run("x := 1")
    address = ("127.0.0.1", kernel.manager.shell_port)
    with socket.create_connection(address), zmq.Context() as context, context.socket(zmq.DEALER) as dealer:
        dealer.linger = 0
        dealer.connect("tcp://{}:{}".format(*address))
        Session(key=b"wrong").send(dealer, "execute_request", {"code": "x = 2"})
        dealer.send_multipart([b"<IDS|MSG>", b"junk"])
        kernel.client.session.send(dealer, "kernel_info_request", {})
        assert dealer.poll(PATIENCE * 1000)
        assert json.loads(dealer.recv_multipart()[2])["msg_type"] == "kernel_info_reply"
        dealer.send(bytes(65 << 20))
        assert kernel.reply(kernel.send("execute_request", {"code": 5}))["status"] == "error"
        assert kernel.reply(kernel.send("complete_request", {"code": "τ", "cursor_pos": 99}))["status"] == "ok"
        assert kernel.until_idle(kernel.send("unheard_of_request", {}))
        assert kernel.run("x").text == "1"


def test_it_exits_when_its_parent_does(tmp_path: Path) -> None:
    path, _ = write_connection_file(str(tmp_path / "kernel.json"), ip="127.0.0.1")
    start = "import subprocess, sys; print(subprocess.Popen(sys.argv[1:]).pid, flush=True); input()"
    command = [sys.executable, "-c", start, str(SPOOR), "kernel", path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        assert parent.stdout
        process = psutil.Process(int(parent.stdout.readline()))
        client = BlockingKernelClient()
        client.load_connection_file(path)
        assert Frontend(client).run("1").text == "1"
        client.stop_channels()
        parent.kill()
    deadline = time.monotonic() + PATIENCE
    try:
        while process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                process.kill()
                pytest.fail("the kernel outlived its parent")
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        pass


def test_output_without_end_is_cut(kernel: Kernel) -> None:
    request = kernel.client.execute('import "fmt"\nkept := 7\nfor {\n\tfmt.Println("a line that is never the last")\n}')
    printed = ""
    while "Output is cut" not in printed:
        printed += kernel.wait_for("stream")["text"]
    kernel.manager.interrupt_kernel()
    assert len(printed + kernel.finish(request).printed()) < 1.1 * 2**20
    assert kernel.run("kept").text == "7"


def test_a_figure_that_failed_stops_the_cell_at_its_line(kernel: Kernel) -> None:
    ran = kernel.run("n := 1\ndisplay.Show(display.Map(nil))\nn = 2")
    assert "In[1]:2" in ran.error
    assert kernel.run("n").text == "1"


def test_reading_a_line(kernel: Kernel) -> None:
    request = kernel.client.execute('import "fmt"\nvar n int\nfmt.Print("How many?")\nfmt.Scan(&n)\n2 * n')
    kernel.client.get_stdin_msg(timeout=PATIENCE)
    kernel.client.input("21")
    ran = kernel.finish(request)
    assert (ran.printed(), ran.text) == ("How many?", "42")

    request = kernel.client.execute("fmt.Scan(&n)")
    kernel.client.get_stdin_msg(timeout=PATIENCE)
    kernel.manager.interrupt_kernel()
    assert kernel.finish(request).error
    assert "nobody is there" in kernel.run("_, err := fmt.Scan(&n)", allow_stdin=False).error


def test_completion_counts_code_points(kernel: Kernel) -> None:
    kernel.run("τHome := 1.0")
    code = '_ = "🦬β"; τH + 1'
    cursor = code.index(" + 1")
    reply = kernel.reply(kernel.client.complete(code, cursor))
    assert (reply["matches"], reply["cursor_start"], reply["cursor_end"]) == (["τHome"], cursor - 2, cursor)
    assert "float64" in kernel.reply(kernel.client.inspect('"🦬"; τHome', 7))["data"]["text/plain"]


def test_a_slider_redraws_in_place_and_survives_an_error(kernel: Kernel) -> None:
    ran = kernel.run("""import "context"
display.Interact(func(ctx context.Context, p lib.Params) (any, error) {
	return []int{10, 20}[int(p["i"])], nil
}, display.Slider{Name: "i", Max: 2, Step: 1})""")
    (slider,) = (c for c in ran.of("comm_open") if c["data"]["state"]["_model_name"] == "FloatSliderModel")
    assert slider["comm_id"] in kernel.reply(kernel.client.comm_info())["comms"]
    frame = ran.of("display_data")[1]
    assert frame["data"] == {"text/plain": "10"}

    for value, expected in ((2, "out of range"), (1, "20")):
        move = {"comm_id": slider["comm_id"], "data": {"method": "update", "state": {"value": value}}}
        moved = kernel.until_idle(kernel.send("comm_msg", move))
        update, caption = (m["content"] for m in moved if m["msg_type"] == "update_display_data")
        assert caption["data"]["text/plain"].startswith(f"Shown for i = {value}.")
        assert update["transient"] == frame["transient"]
        assert expected in update["data"]["text/plain"]


def test_a_client_with_zeromq_heartbeats_stays_connected(kernel: Kernel) -> None:
    kinds = {"shell": zmq.DEALER, "control": zmq.DEALER, "stdin": zmq.DEALER, "iopub": zmq.SUB, "hb": zmq.REQ}
    ports: dict[str, object] = dict(kernel.manager.get_connection_info())
    with zmq.Context() as context, contextlib.ExitStack() as opened:
        monitors = zmq.Poller()
        for name, kind in kinds.items():
            client = opened.enter_context(context.socket(kind))
            client.linger, client.heartbeat_ivl, client.heartbeat_timeout = 0, 50, 1000
            monitors.register(opened.enter_context(client.get_monitor_socket(zmq.EVENT_DISCONNECTED)), zmq.POLLIN)
            client.connect(f"tcp://127.0.0.1:{ports[f'{name}_port']!s}")
        assert monitors.poll(1600) == []


def test_a_password_is_asked_for_in_a_hidden_box(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    with socket.socket() as closed:  # it never listens, so the download fails after the question
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("MOVEBANK_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        monkeypatch.delenv("MOVEBANK_PASSWORD", raising=False)
        with Kernel() as kernel:
            cell = 'lib.Movebank(ctx, 42, lib.MovebankOptions{User: "kim"})'
            assert "MOVEBANK_PASSWORD" in kernel.run(cell, allow_stdin=False).error
            request = kernel.client.execute(cell)
            question = kernel.client.get_stdin_msg(timeout=PATIENCE)["content"]
            assert question == {"prompt": "Movebank password of kim: ", "password": True}
            kernel.client.input("invented-7")
            ran = kernel.finish(request)
            assert "cannot be reached" in ran.error
            assert "invented-7" not in repr(ran)
