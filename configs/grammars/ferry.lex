the	DT 6
ferry	NN 4
charges	VBZ 5	NN 1
sails	VBZ 3
#	# 2
.	. 9
UNK-cap	NNP 4
UNK	CD 4	NN 1	VBZ 1
