"""The same as json_client.py, in binary. First make troupe_pb2.py:

    protoc --python_out=. -I runtime/service troupe.proto
"""

import sys
import urllib.request

import troupe_pb2

server, sentence = sys.argv[1:]
body = troupe_pb2.ParseRequest(text=sentence, max_trees=5).SerializeToString()
headers = {"Content-Type": "application/x-protobuf"}
request = urllib.request.Request(f"{server}/v1/parse", body, headers)
with urllib.request.urlopen(request) as response:
    result = troupe_pb2.ParseResult.FromString(response.read())
print(result.status, result.count, *result.trees, sep="\n")
