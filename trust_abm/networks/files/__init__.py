"""Network files, from their bytes to a listing of nodes and ties."""
