"""For `with_layers.py`: the processor's time for one Processing algorithm, given its id and parameters as JSON."""

import json
import os
import sys
import time

from common import peak_bytes
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

from peakshed.processing.provider import PeakshedProvider

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
application, provider = QgsApplication([], False), PeakshedProvider()
application.initQgis()
application.processingRegistry().addProvider(provider)
algorithm, parameters = provider.algorithm(sys.argv[1]), {"OUTPUT": "TEMPORARY_OUTPUT"} | json.loads(sys.argv[2])
start = time.process_time()
algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback(), catchExceptions=False)
print(json.dumps({"seconds": time.process_time() - start, "bytes": peak_bytes()}), flush=True)
os._exit(0)  # QGIS may crash as it tidies up
