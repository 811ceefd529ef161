"""Each logger's export of one known movement reads as that movement."""

import json
import os
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import cbor2
import numpy as np
import pytest

from kinerep.data.recordings.read import load_recording
from kinerep.errors import KinerepError
from support.loggers import G, assert_is_movement, movement, said, save, table

TIMES = np.arange(300) / 50
EPOCH = 1_700_000_000
NS = EPOCH * 10**9


def stamp(t, form, start=datetime(2024, 2, 1, 23, 59, 57)):
    moment = start + timedelta(seconds=t)
    return moment.strftime(form.replace("%f", f"{moment.microsecond // 1000:03}"))


def actigraph(columns, date_format="M/d/yyyy", epoch="00:00:00"):
    return (
        f"------------ Data File Created By ActiGraph wGT3XBT ActiLife v6.13.4 Firmware v1.9.2 "
        f"date format {date_format} at 50 Hz  Filter Normal -----------\nSerial Number: MOS0\n"
        f"Start Time 23:59:57\nStart Date 2/1/2024\nEpoch Period (hh:mm:ss) {epoch}\n"
        "Current Memory Address: 0\nCurrent Battery Voltage: 4.07     Mode = 12\n"
        f"--------------------------------------------------\n{columns}"
    )


ACTIGRAPH_AXES = "Accelerometer X,Accelerometer Y,Accelerometer Z\n"
SHIMMER = ["Accel_LN_X_CAL", "Accel_LN_Y_CAL", "Accel_LN_Z_CAL"]

# name: (header, row, size of 1 g)
EXPORTS = {
    "metabase": (
        "epoc (ms),timestamp (-0400),elapsed (s),x-axis (g),y-axis (g),z-axis (g)\n",
        lambda n, t, x, y, z: (
            f"{EPOCH * 1000 + 20 * n},{stamp(t, '%Y-%m-%dT%H.%M.%S.%f')},{t},{x},{y},{z}"
        ),
        1,
    ),
    "metabase after excel": (
        "epoch (ms),time (01:00),elapsed (s),x-axis (g),y-axis (g),z-axis (g)\n",
        lambda n, t, x, y, z: f"1.70E+12,{stamp(t, '%M:%S')}.0,{t},{x},{y},{z}",
        1,
    ),
    "shimmer with dates": (
        '"sep=\t"\n'
        + "".join(f"S1_{c}\t" for c in ["Timestamp_FormattedUnix_CAL", *SHIMMER])
        + "\nyyyy/mm/dd hh:mm:ss.000\tm/(s^2)\tm/(s^2)\tm/(s^2)\t\n",
        lambda n, t, x, y, z: f"{stamp(t, '%Y/%m/%d %H:%M:%S.%f')}\t{x}\t{y}\t{z}\t",
        G,
    ),
    "shimmer with four header rows": (
        "Shimmer\t" * 7
        + "\nTimestamp"
        + "".join(f"\tLow Noise Accelerometer {axis}" for axis in "XYZXYZ")
        + "\nCAL\tRAW\tRAW\tRAW\tCAL\tCAL\tCAL\nmSecs"
        + "\tno units" * 3
        + "\tm/(sec^2)*" * 3
        + "\n",
        lambda n, t, x, y, z: f"{20 * n}\t2000\t2100\t2800\t{x}\t{y}\t{z}",
        G,
    ),
    "mt manager with fine time": (
        "// General information:\n//  MT Manager version: 2022.2.0\n// Coordinate system: ENU\n"
        "PacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z\tFreeAcc_E\tFreeAcc_N\tFreeAcc_U\n",
        lambda n, t, x, y, z: f"{n:05}\t{5_000_000 + 200 * n}\t{x}\t{y}\t{z}\t0.1\t0.0\t0.2",
        G,
    ),
    "mt manager with empty columns and a wrapping counter": (
        "// Start Time: Unknown\n// Update Rate: 50.0Hz\n// Filter Profile: human (46.1)\n"
        "PacketCounter;SampleTimeFine;Year;Month;Day;Second;UTC_Nano;Acc_X;Acc_Y;Acc_Z\n",
        lambda n, t, x, y, z: f"{(65400 + n) % 65536:05};;;;;;;{x};{y};{z}",
        G,
    ),
    "movella dot": (
        "sep=,\nDeviceTag:,Thigh,,,\nOutputRate:,50Hz,,,\n"
        "StartTime:,2024-12-09 11:37:39.631 +0100\n\n"
        "PacketCounter,SampleTimeFine,Euler_X,Euler_Y,Euler_Z,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z,\n",
        lambda n, t, x, y, z: (
            f"{n}, {(2**32 - 999_000 + 20_000 * n) % 2**32}, 1, 2, 3, {x}, {y}, {z}, 50, 0, 1, "
        ),
        G,
    ),
    "movella dot without a banner": (
        "PacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z\n",
        lambda n, t, x, y, z: f"{n},{1_500_000_000 + 20_000 * n},{x},{y},{z}",
        G,
    ),
    "phyphox with decimal commas": (
        '"Time (s)";"X (m/s^2)";"Y (m/s^2)";"Z (m/s^2)"\n',
        lambda n, t, x, y, z: f"{t:.9E};{x:.9E};{y:.9E};{z:.9E}".replace(".", ","),
        G,
    ),
    "phyphox in german": (
        "Zeit (s)\tBeschleunigung x (m/s²)\tBeschleunigung y (m/s²)\tBeschleunigung z (m/s²)\n",
        lambda n, t, x, y, z: f"{t}\t{x}\t{y}\t{z}",
        G,
    ),
    "sensor logger": (
        "time,seconds_elapsed,z,y,x\n",
        lambda n, t, x, y, z: f"{NS + n * 20_000_000},{t},{z},{y},{x}",
        G,
    ),
    "sensor logger on a watch": (
        "time,seconds_elapsed,rotationRateX,rotationRateY,rotationRateZ,"
        "gravityX,gravityY,gravityZ,"
        "accelerationX,accelerationY,accelerationZ,"
        "quaternionW,quaternionX,quaternionY,quaternionZ\n",
        lambda n, t, x, y, z: (
            f"{NS + n * 20_000_000},{t},0,1,0,{0.95 * x},{0.95 * y},{0.95 * z},"
            f"{0.05 * x},{0.05 * y},{0.05 * z},1,0,0,0"
        ),
        1,
    ),
    "physics toolbox": (
        "\ntime;gFx;gFy;gFz;TgF\n",
        lambda n, t, x, y, z: f"{t};{x};{y};{z};1.0".replace(".", ",").replace("-", "\u2212"),
        1,
    ),
    "physics toolbox with clock time and every sensor": (
        "# sensor:multi_record\ntime,gFx,gFy,gFz,ax,ay,az,wx,wy,wz,Bx,By,Bz,\n",
        lambda n, t, x, y, z: (
            f"{stamp(t, '%H:%M:%S:%f')},{x},{y},{z},0.7,0.5,0.4,0.1,0,0,20,5,-40,"
        ),
        1,
    ),
    "actigraph, month first": (
        actigraph("Timestamp," + ACTIGRAPH_AXES),
        lambda n, t, x, y, z: f"{stamp(t, '%m/%d/%Y %H:%M:%S.%f').lstrip('0')},{x},{y},{z}",
        1,
    ),
    "actigraph, day first with quoted decimal commas": (
        actigraph("Timestamp," + ACTIGRAPH_AXES, "dd.MM.yyyy"),
        lambda n, t, x, y, z: (
            stamp(t, "%d.%m.%Y %H:%M:%S.%f,") + f'"{x}","{y}","{z}"'.replace(".", ",")
        ),
        1,
    ),
    "actigraph without times": (actigraph(ACTIGRAPH_AXES), lambda n, t, x, y, z: f"{x},{y},{z}", 1),
    "actigraph without a header": (actigraph(""), lambda n, t, x, y, z: f"{x},{y},{z}", 1),
    "actigraph with times cut to minutes": (
        actigraph("Timestamp," + ACTIGRAPH_AXES),
        lambda n, t, x, y, z: f"{stamp(t, '%m/%d/%Y %H:%M')},{x},{y},{z}",
        1,
    ),
    "axivity ax6": (
        "",
        lambda n, t, x, y, z: f"{stamp(t, '%Y-%m-%d %H:%M:%S.%f')},{x},{y},{z},0.6,-0.5,0.6",
        1,
    ),
    "axivity in excel days": ("", lambda n, t, x, y, z: f"{45000 + t / 86400:.12f},{x},{y},{z}", 1),
    "axivity in raw counts": (
        "",
        lambda n, t, x, y, z: f"{EPOCH + t:.4f},{x:.0f},{y:.0f},{z:.0f}",
        256,
    ),
    "axivity with a header": (
        "Time,Accel-X (g), Accel-Y (g), Accel-Z (g), Gyro-X (d/s), Gyro-Y (d/s), Gyro-Z (d/s)\n",
        lambda n, t, x, y, z: f"{stamp(t, '%Y-%m-%d %H:%M:%S.%f')},{x},{y},{z},1,2,3",
        1,
    ),
    "ngimu": (
        "Time (s),"
        + "".join(
            f"{kind} {axis} ({unit}),"
            for kind, unit in [
                ("Gyroscope", "deg/s"),
                ("Accelerometer", "g"),
                ("Magnetometer", "uT"),
            ]
            for axis in "XYZ"
        )
        + "Barometer (hPa)\n",
        lambda n, t, x, y, z: f"{t},1,2,3,{x},{y},{z},20,3,-40,990",
        1,
    ),
    "x-imu3": (
        "Timestamp (us),Accelerometer X (g),Accelerometer Y (g),Accelerometer Z (g)\n",
        lambda n, t, x, y, z: f"{392_000_000 + 20_000 * n},{x},{y},{z}",
        1,
    ),
    "edge impulse": (
        "timestamp,accX,accY,accZ\n",
        lambda n, t, x, y, z: f"{20 * n},{x},{y},{z}",
        G,
    ),
    "serial monitor": (
        "Booting...\nIMU ready\nmillis aX aY aZ\n",
        lambda n, t, x, y, z: f"  {900 + 20 * n} {x:8.0f} {y:8.0f} {z:8.0f}",
        1000,
    ),
    "ros": (
        "%time,linear_acceleration.x,linear_acceleration.y,linear_acceleration.z\n",
        lambda n, t, x, y, z: f"{NS + n * 20_000_000},{x},{y},{z}",
        G,
    ),
    "dates as one number": (
        "time,x,y,z\n",
        lambda n, t, x, y, z: f"{stamp(t, '%Y%m%d%H%M%S%f')},{x},{y},{z}",
        1,
    ),
    "times as excel shows them": (
        "time,x,y,z\n",
        lambda n, t, x, y, z: f"{stamp(t, '%M:%S.%f')[:-2]},{x},{y},{z}",
        1,
    ),
    "numpy savetxt": ("# t x y z\n", lambda n, t, x, y, z: f"{t:e} {x:e} {y:e} {z:e}", 1),
    "pandas with its index": (
        ",timestamp,label,acc_x_mg,acc_y_mg,acc_z_mg\n",
        lambda n, t, x, y, z: f"{n},{stamp(t, '%Y-%m-%d %H:%M:%S.%f')}+01:00,squat,{x},{y},{z}",
        1000,
    ),
    "date and time apart": (
        "Date,Time,AccX[mg],AccY[mg],AccZ[mg]\n",
        lambda n, t, x, y, z: f"{stamp(t, '%d/%m/%Y,%I:%M:%S.%f %p')},{x},{y},{z}",
        1000,
    ),
    "long banner of settings": (
        "Device Type,Watch\nMeasurement Frequency,50.0 Hz\nGain,25548,25644,25432\n\nUnits,g\n",
        lambda n, t, x, y, z: f"{stamp(t, '%Y-%m-%d %H:%M:%S:%f')},{x},{y},{z},12,0,25.1",
        1,
    ),
    "thousands separators": (
        "Time (ms)\tX (mg)\tY (mg)\tZ (mg)\n",
        lambda n, t, x, y, z: f"{20 * n:,}\t{x:,.0f}\t{y:,.0f}\t{z:,.0f}",
        1000,
    ),
    "chinese headings": (
        "时间,加速度X(g),加速度Y(g),加速度Z(g),角速度X(°/s),角速度Y(°/s),角速度Z(°/s)\n",
        lambda n, t, x, y, z: f"{stamp(t, '%H:%M:%S.%f')},{x},{y},{z},0,1,0",
        1,
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_as_the_movement(name, tmp_path):
    header, row, scale = EXPORTS[name]
    recording = load_recording(save(tmp_path / "a.csv", table(header, row, TIMES, scale)))
    assert (recording.source_samples, recording.sensors, recording.gaps) == (300, ("sensor",), ())
    assert recording.rate_hz == 50
    assert_is_movement(recording, 50, tolerance=0.0025)


def edge_impulse():
    return {
        "protected": {"ver": "v1", "alg": "none", "iat": EPOCH},
        "signature": "0" * 64,
        "payload": {
            "device_type": "board",
            "interval_ms": 20,
            "sensors": [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"],
            "values": (movement(TIMES) * G).tolist(),
        },
    }


def records():
    return [
        {"sensor": sensor, "time": str(NS + n * 20_000_000), "z": str(z), "y": str(y), "x": str(x)}
        for sensor, size in (("Gyroscope", 1), ("Accelerometer", 0.01), ("TotalAcceleration", G))
        for n, (x, y, z) in enumerate(movement(TIMES) * size)
    ] + [{"sensor": "Metadata", "version": "3"}]


DOCUMENTS = {
    "edge impulse json": lambda: json.dumps(edge_impulse(), indent=2),
    "edge impulse json in utf-16": lambda: json.dumps(edge_impulse()).encode("utf-16"),
    "edge impulse cbor": lambda: cbor2.dumps(edge_impulse()),
    "cbor from flash": lambda: (
        cbor2.dumps(edge_impulse(), indefinite_containers=True) + b"\xff" * 3
    ),
    "sensor logger json": lambda: json.dumps(records()),
    "json lines": lambda: "\n".join(map(json.dumps, records())),
    "nested records": lambda: json.dumps(
        [{"t": n / 50, "imu": {"acc": xyz}} for n, xyz in enumerate(movement(TIMES).tolist())]
    ),
    "json lines, cut off": lambda: "\n".join(map(json.dumps, records()))[:-9],
    "columns": lambda: json.dumps(
        {"rate": 50, **dict(zip("xyz", movement(TIMES).T.tolist(), strict=True))}
    ),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_reads_as_the_movement(name, tmp_path):
    recording = load_recording(save(tmp_path / "a.json", DOCUMENTS[name]()))
    assert (recording.source_samples, recording.sensors) == (300, ("sensor",))
    assert_is_movement(recording, 50)


def test_tagged_cbor_is_refused_before_it_is_expanded(tmp_path):
    document = edge_impulse() | {"signature": cbor2.CBORTag(4, [10**6, 1])}
    with pytest.raises(KinerepError, match="damaged"):
        load_recording(save(tmp_path / "a.cbor", cbor2.dumps(document)))


def test_json_that_would_fill_memory_is_refused_before_it_is_parsed(tmp_path):
    with pytest.raises(KinerepError, match="limit for JSON"):
        load_recording(save(tmp_path / "a.json", "[" + "[]," * 5_000_001))


def shaking(n, t, x, y, z):
    return f"{t},{np.sin(9 * t):.4f},{0.7 * np.cos(7 * t):.4f},{0.5 * np.sin(11 * t):.4f}"


def steady(n, t, x, y, z):
    return f"{t},{x},{y},{z}"


@pytest.mark.parametrize(
    ("file", "header", "row", "cause"),
    [
        (
            "a.csv",
            "elapsed (s),x-axis (deg/s),y-axis (deg/s),z-axis (deg/s)\n",
            steady,
            "gyroscope",
        ),
        ("a.csv", "Time (s),X (rad/s),Y (rad/s),Z (rad/s)\n", steady, "gyroscope"),
        ("a.csv", "time,wx,wy,wz\n", steady, "gyroscope"),
        ("Gyroscope.csv", "time,z,y,x\n", steady, "gyroscope"),
        ("a.csv", "time,z,y,x\n", shaking, "gravity"),
        ("a.csv", "time,ax,ay,az\n", shaking, "gravity"),
        ("a.csv", "", shaking, "gravity"),
        ("a.csv", "time,ax,ay,az,aT\n", steady, "gravity removed"),
        ("a.csv", "Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)\n", shaking, "gravity"),
        (
            "a.csv",
            "t" + "".join(f",Linear Acceleration {axis}" for axis in "xyz") + "\n",
            steady,
            "gravity removed",
        ),
        ("a.csv", "t,FreeAcc_X,FreeAcc_Y,FreeAcc_Z\n", steady, "gravity removed"),
        ("a.csv", "t,Euler_X,Euler_Y,Euler_Z\n", steady, "orientation"),
        ("Gravity.csv", "time,z,y,x\n", steady, "gravity without the movement"),
        ("a.csv", "Time (s),X (µT),Y (µT),Z (µT)\n", steady, "magnetometer"),
        ("a.csv", actigraph("", epoch="00:00:15"), steady, "activity counts"),
    ],
)
def test_what_is_not_raw_acceleration_is_refused_with_the_cause(file, header, row, cause, tmp_path):
    with pytest.raises(KinerepError, match=f"{file}.*{cause}"):
        load_recording(save(tmp_path / file, table(header, row, TIMES)))


def test_of_two_accelerometers_the_wide_range_one_is_taken_and_named(tmp_path):
    names = [f"Shimmer_1A_Accel_{kind}_{axis}_CAL" for kind in ("LN", "WR") for axis in "XYZ"]
    text = table(
        f"t,{','.join(names)}\n", lambda n, t, x, y, z: f"{t},0,0,9.8,{x},{y},{z}", TIMES, G
    )
    recording = load_recording(save(tmp_path / "a.csv", text))
    assert_is_movement(recording, 50)
    assert said(recording, "wide-range", "--columns")


@pytest.mark.parametrize("packets", [2.5, 1.04])
def test_packet_numbers_that_are_not_sample_numbers_give_way_to_the_rate(tmp_path, packets):
    header = "Packet number,Accelerometer X (g),Accelerometer Y (g),Accelerometer Z (g)\n"
    path = save(
        tmp_path / "a.csv",
        table(header, lambda n, t, x, y, z: f"{int(n * packets)},{x},{y},{z}", TIMES),
    )
    with pytest.raises(KinerepError, match="--rate"):
        load_recording(path)
    assert_is_movement(load_recording(path, rate=50), 50)


def test_an_iphone_archive_has_its_gravity_added_back(tmp_path):
    def export(share):
        return table(
            "time,z,y,x\n", lambda n, t, x, y, z: f"{NS + n * 20_000_000},{z},{y},{x}", TIMES, share
        )

    with zipfile.ZipFile(tmp_path / "walk.zip", "w") as archive:
        archive.writestr("Accelerometer.csv", export(0.02 * G))
        archive.writestr("Gravity.csv", export(0.98 * G))
        archive.writestr("Gyroscope.csv", export(1))
        archive.writestr("Annotation.csv", "")
        archive.writestr("Metadata.csv", "version,device name,platform\n3,phone,ios\n")
    recording = load_recording(tmp_path / "walk.zip")
    assert_is_movement(recording, 50)
    np.testing.assert_allclose(recording.gyroscope[:, 0], np.degrees(movement(TIMES)), atol=0.01)


def test_real_exports_read_as_their_publishers_describe():
    if "KINEREP_EXPORTS" not in os.environ:
        pytest.skip("KINEREP_EXPORTS does not name a folder of exports with an expected.json")
    folder = Path(os.environ["KINEREP_EXPORTS"])
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        if "refusal_names" in expected:
            with pytest.raises(KinerepError, match=expected["refusal_names"]):
                load_recording(folder / name)
            continue
        found = load_recording(folder / name).describe()
        assert found["rate_hz"] == pytest.approx(expected["rate_hz"], rel=0.02), name
        assert found["samples"] == expected["samples"], name
        assert found["first_g"] == pytest.approx(expected["first_g"], abs=0.002), name


def test_zeros_that_a_sleeping_logger_writes_are_a_gap(tmp_path):
    def row(n, t, x, y, z):
        return "0,0,0" if 100 <= n < 200 else f"{x},{y},{z}"

    recording = load_recording(
        save(tmp_path / "a.csv", table(actigraph(ACTIGRAPH_AXES), row, TIMES))
    )
    assert recording.gaps == ((100, 200),)
    assert said(recording, "100 rows of zeros")


def test_a_swing_without_gravity_is_not_silently_taken_for_g(tmp_path):
    def row(n, t, x, y, z):
        return f"{t},{t},{1.5 + 2 * np.sin(6 * t)},{2 * np.cos(6 * t)},0.1"

    with pytest.raises(KinerepError, match="gravity"):
        load_recording(save(tmp_path / "a.csv", table("time,seconds_elapsed,z,y,x\n", row, TIMES)))
    assert said(
        load_recording(save(tmp_path / "a.csv", table("time,t,z,y,x\n", row, TIMES))), "removed"
    )


@pytest.mark.parametrize(
    "name", ["giro_de_tronco", "anti_gravity_squat", "linear_lunge", "accel_gyro"]
)
def test_a_file_named_for_its_exercise_is_still_acceleration(tmp_path, name):
    assert_is_movement(
        load_recording(save(tmp_path / f"{name}.csv", table("t,x,y,z\n", steady, TIMES))), 50
    )
