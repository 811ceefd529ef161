"""Event logs of made-up exercise."""

from datetime import datetime, timedelta

from kinerep.devices.live.log import LogWriter


def repetitions(count, seconds=3.0, degrees=60, technique="correct"):
    return [(seconds, degrees, technique)] * count


def log_session(path, when, sets, subject="ann", reason="stopped"):
    """Append a session. A set is (exercise, repetitions), or (posture, seconds)."""
    now = datetime.fromisoformat(when if "T" in when else f"{when}T09:00+01:00")
    with LogWriter(path) as log:
        log.write({"type": "session_start", "time": now, "subject": subject, "model_hash": "1"})
        for exercise, content in sets:
            start = now = now + timedelta(seconds=20)
            log.write({"type": "set_start", "time": now, "exercise": exercise})
            done = content if isinstance(content, list) else []
            for count, (seconds, degrees, technique) in enumerate(done, 1):
                now += timedelta(seconds=seconds)
                measures = {"duration_s": seconds, "range_deg": degrees, "technique": technique}
                named = {"type": "repetition", "exercise": exercise, "count": count}
                log.write({"time": now, **named, **measures})
            now += timedelta(seconds=0 if done else content)
            totals = {"count": len(done), "duration_s": (now - start).total_seconds()}
            log.write({"type": "set_end", "time": now, "exercise": exercise, **totals})
        log.write({"type": "session_end", "time": now, "reason": reason})
    return path
