import io

import numpy as np
import pytest

from hamgen.files.series import read_series


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("séries") / "my data"

    def read(content, column=None):
        if isinstance(content, np.ndarray):
            np.save(buffer := io.BytesIO(), content)
            content = buffer.getvalue()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(path, column).tolist()

    return read
