from dataclasses import replace

from hsaudio.model import Assessment, Finding, Mark, Marks
from hsaudio.model.findings import Decision


def bar(app):
    return next(line for line in app.text.splitlines() if line.startswith("heard")).strip()


async def test_the_findings_fit_in_one_line_at_80_columns(launch, wav):
    async with launch(wav) as app:
        await app.until(lambda: "heard nothing stands out" in app.text)
        plain = app.document.assessment

        async def shown(**found):
            app.document.assessment = replace(plain, findings={**plain.findings, **found})
            await app.press("right")
            return bar(app)

        heard = Finding("present", description="holosystolic, high-pitched")
        assert await shown(systolic_murmur=heard, s4=Finding("unknown")) == (
            "heard systolic murmur: holosystolic, high-pitched · unsure of S4"
        )
        kims = replace(heard, decision=Decision("[b]Kim", "absent"))
        many = dict.fromkeys(("rhythm", "systolic_murmur", "diastolic_murmur", "s4"), heard)
        assert await shown(**many, s3=kims) == (
            "heard irregular rhythm · systolic murmur · diastolic murmur · S3 ([b]Kim) · S4"
        )
        overruled = Finding("absent", decision=Decision("", "present"))
        assert (await shown(s3=overruled)).endswith("S3 absent (a person)")
        app.document.assessment = Assessment(Finding("absent", reason="clipping"))
        await app.press("right")
        assert bar(app) == "heard cannot be judged: clipping"


async def test_noise_and_shaded_findings_are_named_on_the_waveform(launch, wav, normal, propose):
    propose(wav, Marks([*normal.marks, Mark(0.2, 1.1, "noise", text="no beat")]))
    async with launch(wav) as app:
        await app.until(lambda: "no beat" in app.text)
        app.document.highlights = Marks([Mark(2.1, 2.3, "murmur", text="systolic murmur")])
        await app.press("right")
        (line,) = (line for line in app.text.splitlines() if "systolic murmur" in line)
        assert line.index("no beat") < line.index("systolic murmur")
