package com.openexchange.admin.rmi.exceptions;

public class StorageException extends AbstractAdminRmiException {
    private static final long serialVersionUID = -7054584373955744724L;
}
